# Data and formulas that invite another reading than the one that they get.

rows <- transform(example_rows(), id = rep(1:100, 20))

test_that("labels and predicted classes have one positive class, which the output names", {
  y <- rows$event
  p <- as.numeric(rows$x > 0)
  for (labels in list(
    factor(y, 1:0), factor(y), factor(y == 1, c(TRUE, FALSE)), factor(y, 1:0, c("Yes", "No"))
  )) {
    for (guesses in list(p, p == 1)) {
      fit <- small_stat(data.frame(labels, guesses), "precision")
      expect_equal(unname(coef(fit)), mean(y[p == 1]))
      expect_output(print(fit), paste0(labels[y == 1][[1L]], "\" is positive"))
    }
  }
  expect_identical(
    coef(small_stat(data.frame(y = factor(y, 1:0), x = rows$x), "auc")),
    coef(small_stat(data.frame(y, x = rows$x), "auc"))
  )
})

test_that("an operator that comes to nothing is named, and beside a bar a power is refused", {
  withr::local_seed(1)
  advice <- c(
    "y ~ z + z^2" = "I(z^2)", "y ~ log(z)^3" = "I(log(z)^3)", "y ~ z + z:z" = "I(z^2)",
    "y ~ (x:z)^2" = "I((x * z)^2)", "y ~ x - z" = "subtracts nothing", "y ~ -z + x" = "subtracts",
    "y ~ x - offset(z)" = "adds the offset", "y ~ x + x:offset(z)" = "term of its own"
  )
  for (text in names(advice)) {
    for (data in list(rows, in_chunks(rows))) {
      fit <- with_warnings(blb(as.formula(text), data, s = 2, seed = 1))
      expect_match(conditionMessage(attr(fit, "warned")$lost_term), advice[[text]], fixed = TRUE)
      expect_equal(coef(fit), coef(lm(as.formula(text), rows)))
    }
  }
  expect_warning(blb_rq(y ~ z^2, rows, s = 2, seed = 1), class = "blb_warning_lost_term")
  for (formula in c(y ~ (x + z)^2 - x:z, y ~ .^2 - 1, y^2 ~ x * z - z, y ~ x | f^g)) {
    expect_silent(suppressWarnings(
      blb(formula, rows[c("y", "x", "z", "f", "g")], s = 2, seed = 1),
      classes = "blb_warning_few_clusters"
    ))
  }
  expect_error(blb(y ~ z + z^2 | id, rows), "fixest.*I\\(z\\^2\\)", class = "blb_error_argument")
  expect_error(blb(y ~ x | id + offset(z), rows), "before the bar", class = "blb_error_argument")
  squared <- small_fit(y ~ z + I(z^2) | id, rows)
  expect_equal(coef(squared), coef(lm(y ~ z + I(z^2) + factor(id), rows))[2:3])
})

test_that("the formula of a statistic's weights is arithmetic", {
  fit <- small_stat(rows[c("y", "w")], "mean", weights = ~ w^2)
  expect_equal(coef(fit)[["y"]], weighted.mean(rows$y, rows$w^2))
})

test_that("a time that varies little within its level is not absorbed", {
  timed <- transform(rows, t = 1.7e9 + 864000 * id + 2 * z, day = 1.7e9 + 864000 * id)
  for (effects in c("id", "id + f")) {
    fit <- small_fit(as.formula(paste("y ~ x + t + day |", effects)), timed)
    expected <- small_fit(as.formula(paste("y ~ x + I(2 * z) |", effects)), timed)
    expect_equal(unname(coef(fit)), c(unname(coef(expected)), NA), tolerance = 1e-6)
  }
})

test_that("a large plane or constant in the response changes no slope of a quantile regression", {
  withr::local_seed(1)
  sent <- 1.7e9 + runif(5000, 0, 3e7)
  kb <- runif(5000)
  got <- sent + 0.01 * (2 * kb + rexp(5000))
  fit <- blb_rq(got ~ sent + kb, seed = 1)
  reference <- quantreg::rq(I(got - sent) ~ I(sent - 1.7e9) + kb)
  expect_equal(coef(fit)[["kb"]], coef(reference)[["kb"]], tolerance = 1e-4)
  level <- blb_rq(I(got - sent) ~ sent + kb, seed = 1)
  # Rounding may move a row into a subset, and the counts then differ: 1.6% of noise on each side.
  expect_near(standard_errors(fit), standard_errors(level), 0.07)
  by_same_counts <- function(formula) blb_rq(formula, method = "bootstrap", s = 3, seed = 1)
  expect_near(
    standard_errors(by_same_counts(got ~ sent + kb)),
    standard_errors(by_same_counts(I(got - sent) ~ sent + kb)), 0.001
  )
  # Whole numbers tie, and are held exactly.
  fits <- lapply(c(0, 1.7e9), function(shift) {
    quietly(blb_rq(I(count + shift) ~ f + round(x), rows, 0.65, seed = 1))
  })
  expect_equal(coef(fits[[2L]])[-1L], coef(fits[[1L]])[-1L], tolerance = 1e-5)
  expect_equal(vcov(fits[[2L]]), vcov(fits[[1L]]), tolerance = 1e-3)
})

test_that("a comparison of columns says that it pairs them", {
  expect_output(print(blb_compare(small_stat(rows[c("x", "y")], "mean"))), "paired by row")
  stacked <- blb_stat(c(rows$x, rows$y), "mean", by = rep(1:2, each = 2000), seed = 1)
  expect_no_match(capture_output(print(blb_compare(stacked))), "paired")
  expect_near(standard_errors(blb_compare(stacked)), t.test(rows$x, rows$y)$stderr, 0.01)
})

test_that("`na.rm` names the column that costs the others their rows", {
  metrics <- with(rows, data.frame(clicks = count, spent = ifelse(count > 2, z, NA)))
  file <- write_rows(metrics)
  for (data in list(metrics, as.matrix(metrics), blb_csv(file))) {
    expect_warning(blb_stat(data, "mean", na.rm = TRUE, seed = 1),
      paste("`spent` lacks", format_count(sum(rows$count <= 2))),
      class = "blb_warning_dropped_rows"
    )
  }
  for (name in names(metrics)) {
    fit <- expect_silent(blb_stat(blb_csv(file, select = name), "mean", na.rm = TRUE, seed = 1))
    expect_equal(unname(coef(fit)), mean(metrics[[name]], na.rm = TRUE))
  }
  expect_silent(blb_stat(metrics, "ratio", na.rm = TRUE, seed = 1))
})

test_that("a column that has a role is no side of a ratio, a correlation or a score", {
  visits <- with(rows, data.frame(user = id, clicks = event, views = z))
  for (statistic in c("ratio", "correlation", "auc")) {
    for (role in c("cluster", "strata", "weights")) {
      fit <- function(data, given) {
        do.call(small_stat, c(list(data, statistic), setNames(list(given), role)))
      }
      expect_data_error(fit(visits[2:1], ~user), "needs two columns besides `user`")
      expected <- fit(visits[-1L], visits$user)
      for (data in list(visits, as.matrix(visits), in_chunks(visits))) {
        expect_equal(coef(summary(fit(data, ~user))), coef(summary(expected)))
      }
    }
  }
  expect_named(coef(small_stat(visits, "ratio", cluster = ~ factor(user))), "clicks/views")
  expect_output(print(small_stat(visits, "auc", strata = ~user)), "The labels are `clicks`")
  copied <- small_stat(transform(visits[-1L], h = clicks), "auc", strata = ~h)
  expect_identical(coef(copied), coef(small_stat(visits[-1L], "auc")))
})

test_that("groups whose labels print alike stay apart", {
  hours <- as.POSIXct("2024-11-03 00:00", "America/New_York") + 3600 * 0:3
  cases <- list(
    data.frame(a = hours), data.frame(a = hours[[1L]] + 0:3 / 4),
    data.frame(a = c(0.3, 0.1 + 0.2, 1, 2)), data.frame(a = as.Date("2024-01-01") + 0:3 / 2),
    data.frame(a = rep(c("Lee", "Lee, Ann"), each = 2), b = c("Al", "Ann, Bo", "Al", "Bo"))
  )
  for (case in cases) {
    grouped <- cbind(y = rows$y, case[rep(1:4, each = 500), , drop = FALSE])
    fits <- lapply(list(grouped, in_chunks(grouped, 500)), function(data) {
      small_stat(data, "mean", by = reformulate(names(case)))
    })
    expect_equal(unname(coef(fits[[1L]])), colMeans(matrix(rows$y, 500)))
    expect_length(unique(fits[[1L]]$groups), 4L)
    expect_equal(coef(fits[[2L]]), coef(fits[[1L]]))
  }
  expect_match(small_stat(rows$y, "mean", by = rep(hours, 500))$groups[[3L]], "01:00:00 EST")
})

test_that("nested groups make only the combinations that occur", {
  store <- rep(1:50000, 2)
  groups <- by_groups(~ zip + store, data.frame(zip = store + 7L, store))
  expect_identical(as.integer(groups$keyed), store)
  expect_identical(groups$labels[[1L]], "8, 1")
  never <- function(data, w) stop("called")
  expect_error(
    blb_stat(store, never, by = store, seed = 1), "50000 groups",
    class = "blb_error_limit"
  )
})

test_that("a column with the name of an argument's own is only a column", {
  named <- setNames(rows[c("y", "x", "z", "id")], c("y", "(cluster)", "(strata)", "id"))
  for (cluster in list(NULL, ~id)) {
    expected <- small_fit(y ~ x + z, rows, cluster = cluster)
    for (data in list(named, blb_csv(write_rows(named)))) {
      fit <- small_fit(y ~ `(cluster)` + `(strata)`, data, cluster = cluster)
      expect_equal(unname(coef(summary(fit))), unname(coef(summary(expected))))
    }
    model <- lm(y ~ `(cluster)` + `(strata)`, named)
    fit <- vcovBLB(model, s = 3, r = 30, cluster = cluster, seed = 1)
    expect_equal(unname(fit), unname(vcov(expected)))
  }
  names(named) <- c("(by)", "(cluster)", "(weights)", "id")
  expected <- small_stat(rows[c("y", "x", "z", "id")], "mean", cluster = ~id)
  for (data in list(named, in_chunks(named))) {
    expect_equal(unname(vcov(small_stat(data, "mean", cluster = ~id))), unname(vcov(expected)))
  }
  expect_data_error(small_fit(id ~ `(weights)`, named), "Rename it")
})

test_that("a variance too large to square has a warning and no standard error", {
  expect_warning(fit <- blb_stat(1e100 * rows$y, "variance", seed = 1), "too large.*Rescale")
  expect_identical(unname(standard_errors(fit)), NA_real_)
})

test_that("integer64 beyond 2^53 is exact as a label and to a function, and otherwise refused", {
  start <- bit64::as.integer64(2^60)
  long <- data.frame(y = rows$y, big = start + rows$id)
  for (data in list(long, in_chunks(long))) {
    expect_data_error(small_stat(data, "variance"), "`big` has whole numbers beyond 2\\^53")
    expect_data_error(small_fit(y ~ I(big - start), data), "`big` has whole numbers")
  }
  expect_data_error(small_stat(long$big, "mean"), "beyond 2")
  expect_identical(small_stat(long, "mean", by = ~big)$groups[[1L]], "1152921504606846977")
  expect_identical(small_fit(y ~ 1, long, cluster = ~big)$n, 100)
  own <- small_stat(long, function(data, w) weighted_mean(as.double(data$big - start), w))
  expect_equal(unname(coef(own)), 50.5)
  expect_equal(coef(small_stat(transform(long, big = big - start), "mean"))[["big"]], 50.5)
  expect_identical(small_stat(rows$y, "mean", by = long$big - start)$groups, as.character(1:100))
})
