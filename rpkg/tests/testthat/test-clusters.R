# Large clusters, whose sums stand for their rows; and the warning about few.

clustered <- function(shares, n = 40000) {
  rows <- example_rows(n) # nolint: object_usage_linter.
  withr::local_seed(2)
  clusters <- length(shares)
  rows$id <- c(seq_len(clusters), sample(clusters, n - clusters, TRUE, shares))
  shift <- rnorm(clusters, sd = 0.5)[rows$id]
  rows$x <- rows$x + rnorm(clusters)[rows$id]
  rows$y <- rows$y + shift
  rows$event <- rbinom(n, 1, plogis(rows$x / 2 + shift - 1))
  rows$count <- rpois(n, exp(rows$x / 4 + shift))
  rows
}

# More clusters than a model keeps rows, so that most of the small ones have none.
few_large <- c(rep(3000, 10), rep(1, 10000))

# The counts that the seed gives each row in five resamples, which are too few to be matched.
counts_of <- function(id, seed) {
  first <- match(seq_len(max(id)), id)
  of_clusters <- function(data, w) w[match(first, data)]
  fit <- quietly(blb_stat( # nolint: object_usage_linter.
    seq_along(id), of_clusters, cluster = id, method = "bootstrap", s = 1, r = 5, seed = seed,
    estimate = rep(1, max(id))
  ))
  t(blb_replicates(fit))[id, ]
}

# The root mean square of the worst entry, in standard errors.
replicate_error <- function(rows, fit, refit) {
  gaps <- do.call(rbind, lapply(1:2, function(seed) {
    found <- blb_replicates(fit(b = max(rows$id), s = 1, r = 5, seed = seed))
    found - matrix(apply(counts_of(rows$id, seed), 2L, refit), 5L, byrow = TRUE)
  }))
  variance <- diag(vcov(fit(s = 4, seed = 1)))
  max(finite(sqrt(colMeans(gaps^2) / variance))) # nolint: object_usage_linter.
}

test_that("a model's replicates are within 0.03 standard errors of glm()'s for the same counts", {
  families <- list(
    event = binomial(), event = binomial("cloglog"), count = poisson(), y = gaussian()
  )
  for (shares in list(rep(1, 12), 1 / 1:50, 1 / 1:3000, few_large)) {
    rows <- clustered(shares)
    x <- model.matrix(~ x + z + f, rows)
    for (k in seq_along(families)) {
      response <- names(families)[[k]]
      fit <- function(...) {
        model <- reformulate(c("x", "z", "f"), response)
        quietly(blb(model, rows, family = families[[k]], cluster = ~id, ...))
      }
      refit <- function(counts) coef(glm.fit(x, rows[[response]], counts, family = families[[k]]))
      expect_lt(replicate_error(rows, fit, refit), if (response == "y") 1e-8 else 0.03)
    }
  }
})

test_that("a statistic's replicates are those of the repeated rows", {
  rows <- clustered(1 / 1:50)
  values <- as.matrix(rows[c("x", "y")])
  plain <- list(
    mean = colMeans, var = function(x) diag(var(x)), cor = function(x) cor(x)[[2L]],
    median = function(x) apply(x, 2L, median)
  )
  for (name in names(plain)) {
    fit <- function(...) quietly(blb_stat(values, name, cluster = rows$id, ...))
    refit <- function(counts) plain[[name]](values[rep(seq_along(counts), counts), ])
    expect_lt(replicate_error(rows, fit, refit), if (name == "median") 0.03 else 1e-8)
  }
})

test_that("subsets of large and small clusters give the ordinary bootstrap's standard errors", {
  rows <- clustered(1 / sqrt(1:3000) + c(rep(1, 60), numeric(2940)))
  fit <- function(...) blb(event ~ x + z, rows, family = binomial, cluster = ~id, ...)
  expected <- sqrt(diag(sandwich::vcovCL(glm(event ~ x + z, binomial, rows), ~id)))
  for (seed in 1:3) {
    found <- quietly(fit(seed = seed))
    expect_lt(found$b, found$n / 5)
    # The bootstrap of some 100 large clusters differs from the sandwich by a few percent.
    expect_near(standard_errors(found), expected, 0.04)
  }
})

test_that("studentized intervals are those of exact refits", {
  for (rows in list(clustered(rep(1, 20), 20000), clustered(few_large))) {
    ends <- function(...) {
      # These resamples are too few to be matched.
      fit <- quietly(blb(event ~ x + z + f + g, rows,
        b = max(rows$id), s = 1, r = 19, family = binomial, cluster = ~id, seed = 1,
        control = blb_control(studentize = TRUE), ...
      ))
      (confint(fit, level = 0.9, type = "studentized") - coef(fit)) / standard_errors(fit)
    }
    expect_lt(max(abs(finite(ends() - ends(sampling = "uniform")))), 0.03)
  }
})

test_that("a source gives the result of the rows in memory", {
  rows <- clustered(1 / 1:500, 20000)[c("event", "x", "y", "id")]
  for (fit in list(
    function(data) small_fit(event ~ x, data, family = binomial, cluster = ~id),
    function(data) small_stat(data, "median", cluster = ~id),
    function(data) small_stat(data, "cor", cluster = ~id)
  )) {
    expect_same_fit(fit(in_chunks(rows, 7000)), fit(rows))
  }
})

test_that("few clusters get the advice that suits their kind", {
  warning_for <- function(shares, treated = length(shares) / 2) {
    rows <- transform(clustered(shares, 4000), treated = id <= treated)
    attr(with_warnings(blb(y ~ treated, rows, cluster = ~id, seed = 1)), "warned")$few_clusters
  }
  expect_match(warning_for(rep(1, 5))$message, "only 5 clusters.*No type of interval")
  expect_match(warning_for(rep(1, 49))$message, "only 49 clusters.*studentized")
  expect_match(warning_for(c(100, rep(1, 199)))$message, "most of the rows.*percentile")
  few_treated <- warning_for(rep(1, 200), 3)
  expect_match(few_treated$message, "most of the variance.*studentized")
  expect_identical(few_treated$terms, "treatedTRUE")
  expect_null(warning_for(rep(1, 100)))
})

test_that("a few treated clusters are warned of, however small their residuals happen to be", {
  withr::local_seed(1)
  id <- rep(1:100, each = 20)
  flagged <- function(fitter, formula, treated, ...) {
    data <- data.frame(id, d = id <= treated, after = 0:1, y = rnorm(100)[id] / 2 + rnorm(2000))
    flagged_terms(with_warnings(fitter(formula, data, s = 2, cluster = ~id, ...)))
  }
  for (trial in 1:20) {
    expect_identical(flagged(blb, y ~ d, 5), "dTRUE")
    expect_true("dTRUE" %in% flagged(blb, y > 0 ~ d, 95, family = binomial))
    expect_true("I(d * after)" %in% flagged(blb, y ~ I(d * after) + after | id, 3))
    expect_true("dTRUE" %in% flagged(blb_rq, y ~ d, 5))
    expect_identical(flagged(blb, y ~ d, 5, method = "bootstrap"), "dTRUE")
    expect_identical(flagged(blb, y ~ d, 5, sampling = "uniform", b = 50), "dTRUE")
    expect_null(flagged(blb, y ~ d, 50))
  }
})

test_that("large treated clusters without residuals are found in a sample of the rows", {
  withr::local_seed(1)
  id <- rep(1:5009, rep(c(10000, 3000, 20), c(3, 6, 5000)))
  # Six other clusters carry the variance, as eighteen with normal errors would.
  y <- rnorm(length(id))
  y <- y - ave(y, id) * (id <= 9) + (id %in% 4:9) * (-1)^id / 5
  data <- data.frame(y, id, d = id <= 3, x = rnorm(length(id)))
  fit <- with_warnings(blb(y ~ d + x, data, s = 2, cluster = ~id))
  expect_identical(flagged_terms(fit), "dTRUE")
})

test_that("binned quantiles that move together are warned of, and the remedy is exact", {
  withr::local_seed(1)
  id <- sample(100, 1e5, TRUE)
  a <- rnorm(100)[id] / 2 + rnorm(1e5)
  twins <- data.frame(a, b = a + rnorm(1e5, sd = 0.002), other = a + rnorm(1e5))
  fit <- with_warnings(blb_stat(twins, "median", cluster = id))
  expect_identical(attr(fit, "warned")$coarse$terms, c("a", "b"))
  expect_warning(blb_compare(fit), "affects b - a.*method = \"bootstrap\"")
  # A resample's median is where the counts of the sorted rows reach half of their total.
  sorted <- lapply(twins[1:2], function(x) list(x = sort(x), id = id[order(x)]))
  gaps <- apply(rmultinom(1000, 100, rep(1, 100)), 2L, function(counts) {
    diff(vapply(sorted, function(column) {
      through <- cumsum(counts[column$id])
      mean(column$x[findInterval(through[[1e5]] / 2 - c(0.5, 0), through) + 1L])
    }, 0))
  })
  exact <- expect_silent(blb_stat(twins[1:2], "median", cluster = id, method = "bootstrap"))
  expect_near(standard_errors(blb_compare(exact)), sd(gaps), 4 * sqrt(1 / 2000 + 1 / 4000))
})
