# Each remedy that a message names gives the right answer. Others are beside their features.

rows <- transform(example_rows(), firm = rep(1:100, 20), year = rep(1:4, each = 500))

said_by <- function(expr) {
  said <- character()
  note <- function(condition) said <<- c(said, conditionMessage(condition))
  tryCatch(suppressWarnings(withCallingHandlers(expr, warning = note)), blb_error = note)
  paste(said, collapse = " ")
}

# The code between two phrases of the message.
advised <- function(expr, before, after) {
  said <- said_by(expr)
  pattern <- paste0(".*?", before, "(.+?)", after, ".*")
  testthat::expect_match(said, pattern, perl = TRUE)
  sub(pattern, "\\1", said, perl = TRUE)
}

test_that("the terms that take the place of a bar fit the effects that were meant", {
  cells <- transform(rows, firm = firm %% 7)
  meant <- list(
    "firm + year" = event ~ x + factor(firm) + factor(year),
    "firm^year" = event ~ x + paste(firm, year), "f:g + year" = event ~ x + f * g + factor(year)
  )
  for (effects in names(meant)) {
    written <- as.formula(paste("event ~ x |", effects))
    expected <- coef(glm(meant[[effects]], binomial, cells))[["x"]]
    terms <- advised(blb_treatment(written, event ~ x, cells), "add ", " in place")
    for (data in list(cells, in_chunks(cells))) {
      fit <- small_fit(reformulate(c("x", terms), "event"), data, family = binomial)
      expect_equal(coef(fit)[["x"]], expected, tolerance = 1e-6)
    }
  }
})

test_that("other packages' terms can be rewritten as advised", {
  slope <- function(...) coef(small_fit(reformulate(c("x", ...), "y"), rows))[["x"]]
  nested <- function() blb(y ~ x + (1 | year / g), rows)
  within <- coef(lm(y ~ x + paste(year, g), rows))[["x"]]
  expect_equal(slope(advised(nested(), "add ", ", or absorb")), within)
  expect_equal(slope(advised(blb(y ~ x + strata(year, g), rows), "write ", "[.] To")), within)
  absorbed <- as.formula(advised(nested(), "as in ", "[.] For"))
  expect_equal(coef(small_fit(absorbed, rows))[["x"]], within)
  expect_identical(advised(nested(), "cluster = ", "`"), "~year")
  spline <- advised(blb(y ~ x + s(z), rows), "write ", "[.]$")
  expect_equal(slope(spline), coef(lm(y ~ x + splines::ns(z, df = 4), rows))[["x"]])
  offset <- advised(blb(y ~ x + stats::offset(z), rows), "Write ", ", without")
  expect_equal(slope(offset), coef(lm(I(y - z) ~ x, rows))[["x"]])
  power <- advised(blb(y ~ x + z^3, rows, seed = 1), "write ", "[.]$")
  expect_equal(slope(power), coef(lm(y ~ x + I(z * z * z), rows))[["x"]])
})

test_that("a column's name, or one of many levels, can be given as advised", {
  named <- setNames(rows[c("y", "x", "firm")], c("y", "x", "the firm"))
  cluster <- advised(blb(y ~ x, named, cluster = "the firm"), "write `cluster = ", "`[.]$")
  expected <- small_fit(y ~ x, rows, cluster = ~firm)
  expect_identical(vcov(small_fit(y ~ x, named, cluster = as.formula(cluster))), vcov(expected))
  many <- named[rep(1:2000, 11), ]
  many$`the firm` <- factor(seq_len(22000) %/% 2)
  absorbed <- as.formula(advised(blb(y ~ ., many, seed = 1), "as in ", ", in a"))
  odd <- seq(3, 21999, 2)
  differences <- lm(y ~ 0 + x, many[odd, 1:2] - many[odd - 1, 1:2])
  expect_equal(coef(small_fit(absorbed, many)), coef(differences))
})

test_that("terms with the constants that are advised can be computed on a source", {
  terms <- advised(blb(y ~ scale(x), in_chunks(rows), seed = 1), "as in ", "[.]$")
  data <- transform(rows, x = year %% 3 + 1 + 5 * (x > 0))
  ns <- splines::ns
  for (term in as.list(str2lang(paste0("c(", sub(" or ", ", ", terms), ")")))[-1L]) {
    formula <- as.formula(call("~", quote(y), term))
    expect_equal(coef(small_fit(formula, in_chunks(data))), coef(lm(formula, data)))
  }
})

test_that("settings can be mended as advised", {
  adaptive <- function(most) list(r = "auto", control = list(max_r = most))
  cases <- list(
    "Raise b" = list(list(b = 8, sampling = "uniform"), list(b = 1000, sampling = "uniform")),
    "use influence" = list(list(b = 8, sampling = "uniform"), list(sampling = "influence")),
    "Raise r or s" = list(list(s = 1, r = 1), list(s = 1, r = 2000)),
    "Raise max_r" = list(adaptive(25), adaptive(900)),
    "Lower b" = list(list(b = 1000, method = "subsampling"), list(b = 100, method = "subsampling")),
    "leave b unset" = list(list(b = 99, method = "bootstrap"), list(method = "bootstrap")),
    "s \\* b must" = lapply(c(500, 100), function(b) list(b = b, sampling = "disjoint")),
    "raise the limit" = lapply(c(1e4, 1e8), function(x) list(control = list(memory_limit = x))),
    "at their defaults" = list(list(strata = ~firm, method = "bofn"), list(strata = ~firm))
  )
  fit <- function(arguments) do.call(blb, c(list(y ~ x, rows, seed = 1), arguments))
  for (remedy in names(cases)) {
    expect_match(said_by(fit(cases[[remedy]][[1L]])), remedy)
    mended <- expect_silent(fit(cases[[remedy]][[2L]]))
    # Subsets of 100 rows add as much noise as the resamples do.
    expect_near(standard_errors(mended), hc0_se(lm(y ~ x, rows)), 4 / sqrt(2000))
  }
})

test_that("advice to studentize works, whatever the fit holds", {
  rows$site <- rows$firm %% 20
  few <- function(data, ...) blb(y ~ x, data, s = 4, cluster = ~site, seed = 1, ...)
  expect_match(said_by(fit <- few(rows)), "Ask for intervals of type \"studentized\"")
  expected <- finite(confint(fit, type = "studentized"))
  control <- eval(str2lang(advised(few(in_chunks(rows)), "control = ", ", and ask")))
  again <- quietly(few(in_chunks(rows), control = control))
  expect_equal(confint(again, type = "studentized"), expected)
  expect_match(said_by(few(rows, method = "bofn", b = 10)), "Leave method at its default")
  expect_no_match(said_by(blb_transform(fit, exp)), "studentize")
})

test_that("a model that cannot be fitted or trusted can be changed as advised", {
  separated <- function(...) blb(x > 0 ~ x, rows, family = binomial, seed = 1, ...)
  expect_match(said_by(separated()), "add a ridge penalty")
  expect_length(finite(standard_errors(expect_silent(separated(ridge = 1)))), 2L)
  expect_match(said_by(blb(z ~ x, rows, family = poisson, seed = 1)), "quasi family")
  quasi <- expect_silent(blb(z ~ x, rows, family = quasipoisson, seed = 1))
  expect_near(standard_errors(quasi), hc0_se(glm(z ~ x, quasipoisson, rows)), 0.02)
  rare <- transform(rows, f = replace(as.character(f), 1, "rare"))
  expect_match(said_by(blb(y ~ f, rare, seed = 1)), "Merge or drop rare levels")
  merged <- expect_silent(blb(y ~ f, rare[-1L, ], seed = 1))
  expect_near(standard_errors(merged), hc0_se(lm(y ~ f, rare[-1L, ])), 0.02)
  nested <- function(cluster) blb(y ~ x, rows, cluster = cluster, strata = ~year, seed = 1)
  expect_match(said_by(nested(~firm)), "by its stratum and its number together")
  expect_identical(expect_silent(nested(~ year:firm))$n, 400)
})

test_that("a warning carries its cause and values as data", {
  fit <- with_warnings(blb(y ~ x, example_rows(), cluster = rep(1:20, 100), seed = 1))
  warning <- attr(fit, "warned")$few_clusters
  expect_equal(warning[c("cause", "values")], list(cause = 801, values = 20))
})
