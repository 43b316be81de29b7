# A classifier's scores. The Python tests compare the estimates with scikit-learn's.

scored_rows <- function(n, share, seed = 1) {
  withr::local_seed(seed)
  label <- rbinom(n, 1, share)
  first <- rnorm(n, 1.5 * label)
  data.frame(label, first, second = rnorm(n, first, 0.05))
}

# DeLong's: each row's share of the pairs that it ranks rightly, less their mean, over its class.
auc_influence <- function(label, score) {
  others_below <- rank(score) - ave(score, label, FUN = rank)
  size <- ave(label, label, FUN = length)
  placement <- (2 * label - 1) * others_below / (length(label) - size)
  (placement - ave(placement, label)) / size
}

test_that("the AUC is the Mann-Whitney statistic, with ties and weights", {
  rows <- round(scored_rows(5000, 0.3)[1:2], 1)
  area <- function(rows) {
    classes <- split(rows$first, rows$label)
    wilcox.test(classes[[2]], classes[[1]])$statistic[[1]] / prod(lengths(classes))
  }
  expect_equal(coef(small_stat(rows, "auc")), c(first = area(rows)))
  copies <- rep(0:3, 1250)
  weighted <- small_stat(rows, "auc", weights = copies)
  expect_equal(coef(weighted)[[1]], area(rows[rep(1:5000, copies), ]))
})

test_that("AUCs and the small gap between two have DeLong's errors, for rare positives too", {
  for (share in c(0.4, 0.002)) {
    rows <- scored_rows(1e5, share)
    influence <- sapply(rows[-1], auc_influence, label = rows$label)
    for (cluster in list(NULL, seq_len(1e5) %/% 5, seq_len(1e5) %/% 500)) {
      sums <- if (is.null(cluster)) influence else rowsum(influence, cluster)
      fit <- blb_stat(rows, "auc", cluster = cluster, seed = 1)
      expect_near(standard_errors(fit), sqrt(colSums(sums^2)), 0.02)
      expect_near(standard_errors(blb_compare(fit)), sqrt(sum((sums[, 2] - sums[, 1])^2)), 0.02)
    }
  }
})

test_that("rare positives are in every subset", {
  rows <- scored_rows(1e5, 0.02)
  fit <- small_stat(rows[1:2], "auc")
  expect_gt(min(fit_array(fit, "subset_rows")), sum(rows$label) + 0.9 * fit$b)
})

test_that("the other scores have the ordinary bootstrap's errors", {
  rows <- scored_rows(6000, 0.02)
  rows <- rows[order(-rows$first), ]
  chosen <- rows$first > 2
  all_scores <- function(w) {
    hits <- w * rows$label
    c(
      average_precision = sum(hits * cumsum(hits) / pmax(1, cumsum(w))) / sum(hits),
      sum(hits[chosen]) /
        c(precision = sum(w[chosen]), recall = sum(hits), f1 = sum(w[chosen], hits) / 2)
    )
  }
  replicates <- withr::with_seed(2, apply(rmultinom(3000, 6000, rep(1, 6000)), 2, all_scores))
  for (name in rownames(replicates)) {
    column <- if (name == "average_precision") rows$first else chosen
    for (sampling in c("influence", "disjoint")) {
      fit <- quietly(blb_stat(cbind(rows$label, column), name, seed = 1, sampling = sampling,
                              b = if (sampling == "disjoint") 3000, s = 2, r = 1000))
      expect_equal(coef(fit)[[1]], all_scores(rep(1, 6000))[[name]])
      expect_near(standard_errors(fit), sd(replicates[name, ]), 4 * sqrt(1 / 6000 + 1 / 4000))
    }
  }
})

test_that("a gap in average precision has the ordinary bootstrap's error with rare positives", {
  rows <- scored_rows(20000, 0.002, seed = 5)
  gap <- function(...) {
    standard_errors(quietly(blb_compare(blb_stat(rows, "average_precision", ...))))
  }
  expected <- gap(method = "bootstrap", seed = 1)
  for (seed in 1:3) expect_near(gap(seed = seed), expected, 0.12)
})

test_that("scores work by group, on sources and on factors", {
  rows <- cbind(round(scored_rows(3000, 0.3), 3), site = rep(c("x", "y"), 1500), id = 1:3000 %/% 3)
  fit <- function(data) small_stat(data, "average_precision", by = ~site, cluster = ~id)
  expect_named(coef(fit(rows)), c("x:first", "x:second", "y:first", "y:second"))
  alone <- small_stat(rows[rows$site == "y", 1:3], "average_precision")
  expect_equal(unname(coef(fit(rows))[3:4]), unname(coef(alone)))
  expect_same_fit(fit(blb_csv(write_rows(rows))), fit(rows))

  classes <- data.frame(truth = rows$label == 1, guess = rows$first > 1)
  named <- data.frame(
    truth = factor(classes$truth, labels = c("no", "yes")),
    guess = factor(classes$guess, c(TRUE, FALSE), c("yes", "no"))
  )
  expect_identical(vcov(small_stat(named, "recall")), vcov(small_stat(classes, "recall")))
})

test_that("labels and classes that cannot be scored are named", {
  withr::local_seed(1)
  rows <- scored_rows(200, 0.5)
  expect_data_error(blb_stat(rows[2:1], "auc"), "column 'first' has the value .* must be binary")
  expect_data_error(blb_stat(transform(rows, label = 2 * label), "auc"), "the value 2")
  expect_data_error(blb_stat(data.frame(k = gl(3, 5), 1:15), "auc"), "`k` are \"1\", \"2\", \"3\"")
  expect_data_error(blb_stat(rows[rows$label == 1, ], "auc"), "'label' have one class only, 1")
  expect_data_error(blb_stat(rows, "f1"), "column 'first' .* a predicted class must be 0 or 1")
  expect_error(blb_stat(rows[1], "auc"), "only the column 'label'")
  expect_warning(
    fit <- blb_stat(with(rows, cbind(label, never = 0, some = first > 0)), "precision"),
    "'never' predicts no positive", class = "blb_warning_denominator"
  )
  expect_identical(is.na(standard_errors(fit)), c(never = TRUE, some = FALSE))
  expect_warning(
    blb_stat(rows, "auc", by = ifelse(rows$label == 1 & 1:200 > 100, "pure", "mixed")),
    "The group pure has no estimate: .* one class only"
  )
})

test_that("messages call a score a score", {
  rows <- scored_rows(500, 0.3)[1:2]
  expect_error(blb_stat(rows, "recall", seed = 1), "compare a score with a threshold")
  expect_error(blb_stat(rows$label, "auc", seed = 1), "a score needs one of labels")
  rows$label <- 0
  expect_error(blb_stat(rows, "auc", seed = 1), "a score needs both 0 and 1")
  rows$label[1:3] <- 1
  fit <- with_warnings(blb_stat(rows, "auc", seed = 1))
  expect_match(conditionMessage(attr(fit, "warned")$failures), "Score more rows")
})
