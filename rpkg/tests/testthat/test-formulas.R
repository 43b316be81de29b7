# Terms and arguments as other packages spell them.

rows <- transform(example_rows(), firm = rep(1:100, 20), year = rep(1:4, each = 500))

expect_refusal <- function(expr, advice) {
  testthat::expect_error(expr, advice, fixed = TRUE, class = "blb_error_argument")
}

test_that("other packages' special terms are refused with blb's spelling", {
  withr::local_seed(1)
  advice <- c(
    "y ~ x + cluster(firm)" = "cluster = ~firm", "y ~ survival::cluster(firm)" = "cluster = ~firm",
    "y ~ x * strata(g)" = "strata = ~g", "y ~ x + frailty(firm)" = "cluster = ~firm",
    "y ~ x + Error(firm)" = "cluster = ~firm", "y ~ x + (x || firm)" = "cluster = ~firm",
    "y ~ x + (x | firm)" = "cluster = ~firm", "y ~ (1 | event)" = "cluster = ~event",
    "y ~ 1 | firm" = "factor(firm)", "y ~ x | g | f" = "instrument", "y ~ absorb(g)" = "x | g",
    "y ~ s(x)" = "splines::ns(x", "y ~ pspline(x)" = "splines::ns(x", "y ~ ridge(x)" = "`ridge`",
    "y ~ i(year)" = "factor(year)", "y ~ l(x, 1)" = "Add a column", "y ~ lag(x)" = "shift()",
    "y ~ I(x - stats::lag(x))" = "shift()", "y ~ x + stats::offset(z)" = "Write offset(z)",
    "Surv(z, event) ~ x" = "Poisson", "count | trials(year) ~ x" = "cbind(",
    "y ~ x ~ w" = "two `~`"
  )
  for (env in c(globalenv(), asNamespace("survival"))) {
    for (text in names(advice)) {
      for (data in list(rows, in_chunks(rows))) {
        expect_refusal(blb(as.formula(text, env), data), advice[[text]])
      }
    }
  }
})

test_that("a logical OR, and the user's own functions of such names, mean what they do in glm()", {
  withr::local_seed(1)
  s <- function(x) x^2
  lag <- function(x) c(NA, x[-length(x)])
  expect_as_glm(blb(y ~ s(x) + lag(z), rows, s = 2))
  expect_as_glm(blb(y ~ event | x > 1, rows, s = 2))
  expect_as_glm(blb(y ~ z + (event | g == "u") + I(count | x > 0), rows, s = 2))
  expect_same_fit(small_fit(y ~ event | x > 1, in_chunks(rows)), small_fit(y ~ event | x > 1, rows))
})

test_that("a column's bare or quoted name as a group gets the spelling", {
  withr::local_seed(1)
  expect_refusal(blb(y ~ x, rows, cluster = firm), "`cluster = ~firm`")
  expect_refusal(blb(y ~ x, rows, cluster = "firm"), "`cluster = ~firm`")
  expect_refusal(blb(y ~ x, rows, strata = time), "`strata = ~time`")
  expect_refusal(blb_stat(rows, weighted_mean, cluster = firm:year), "`cluster = ~firm:year`")
  expect_refusal(vcovBLB(lm(y ~ x, rows), cluster = firm), "`cluster = ~firm`")
  expect_refusal(blb(y ~ x, rows, cluster = ~ 1 | firm), "cluster = ~firm")
})

test_that("firm^year is the combinations of two variables", {
  expected <- small_fit(y ~ x, rows, cluster = paste(rows$firm, rows$year))
  expect_identical(expected$n, 400)
  for (data in list(rows, in_chunks(rows))) {
    expect_same_fit(small_fit(y ~ x, data, cluster = ~ firm^year), expected)
  }
})

test_that("a formula may have thousands of terms", {
  long <- reformulate(c("cluster(firm)", paste0("x", 1:3000)), "y")
  expect_refusal(blb(long, rows), "cluster = ~firm")
})
