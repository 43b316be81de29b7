# Public data sets, from the folder that BLB_DATA names.

test_that("the flights data give glm()'s coefficients and the sandwich's standard errors", {
  flights <- reference_data("flights.csv.gz")
  formula <- I(arr_delay > 15) ~ distance + origin
  fit <- expect_silent(blb(formula, flights, family = binomial, seed = 1))
  reference <- glm(formula, binomial, flights)
  expect_as_glm(fit, reference)
  expect_near(standard_errors(fit), sqrt(diag(sandwich::sandwich(reference))), 0.08)
  expect_output(print(summary(fit)), "9,430 rows dropped")
})
