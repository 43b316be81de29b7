test_that("a fit or a draw without a seed fails its test, and one with a seed does not", {
  fit <- function(...) blb(mpg ~ wt, mtcars, s = 2, ...)
  for (draw in c(fit, function() runif(1))) {
    draw()
    expect_failure(expect_no_unseeded_draw(), "unseeded")
    rewind_generator()
  }
  fit(seed = 1)
  withr::with_seed(2, fit())
  expect_silent(expect_no_unseeded_draw())
})
