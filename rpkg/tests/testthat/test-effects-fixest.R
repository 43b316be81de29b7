# Debian has neither package, so `tests/run current` runs these.
skip_if_not_installed("fixest")
skip_if_not_installed("marginaleffects")
feols <- fixest::feols
avg_comparisons <- marginaleffects::avg_comparisons
avg_slopes <- marginaleffects::avg_slopes
rows <- transform(study_rows(), flag = w > 1, rank = count %% 3)

expect_same_table <- function(found, expected) {
  found <- generics::tidy(quietly(found)) # nolint: object_usage_linter.
  key <- function(table, group) paste(table$term, table$contrast, table[[group]])
  # It advises against factor() in a formula.
  expected <- as.data.frame(suppressWarnings(expected))
  testthat::expect_setequal(key(found, "group"), key(expected, "g"))
  at <- match(key(found, "group"), key(expected, "g"))
  testthat::expect_lt(max(abs(found$estimate - expected$estimate[at])), 1e-6)
}

test_that("effects have the estimates and the names of marginaleffects", {
  # Version 0.32 gives a slope of 0 where a basis is learnt from the rows, as that of poly(x, 2) is.
  # test-effects.R checks those against predict().
  formulas <- c(
    event ~ x * f + d + flag + g, event ~ poly(x, 2, raw = TRUE) * g +
      splines::ns(z, knots = 2, Boundary.knots = c(1, 3)) + factor(rank)
  )
  for (formula in formulas) {
    fit <- quietly(blb(formula, rows, s = 1, r = 10, family = binomial, seed = 1))
    model <- glm(formula, binomial, rows, epsilon = 1e-13)
    expect_same_table(blb_effects(fit), avg_slopes(model, newdata = rows, vcov = FALSE))
    expect_same_table(
      blb_effects(fit, by = "g"), avg_slopes(model, newdata = rows, by = "g", vcov = FALSE)
    )
    expect_same_table(
      blb_effects(fit, type = "ratio"),
      avg_comparisons(model, newdata = rows, comparison = "ratio", vcov = FALSE)
    )
  }
})

test_that("instruments have the estimates, errors and first stage of feols()", {
  formulas <- c(
    y ~ x + f | e ~ u + v, y ~ x | firm | e ~ u, y ~ 1 | firm + f | e + I(e * d) ~ u + v + I(u * d)
  )
  for (formula in formulas) {
    fit <- quietly(blb(formula, rows, weights = w, cluster = ~firm, seed = 1))
    model <- feols(formula, rows, weights = ~w, cluster = ~firm, notes = FALSE, fixef.rm = "none")
    expect_equal(unname(coef(fit)), unname(coef(model)), tolerance = 1e-6)
    expect_near(standard_errors(fit), standard_errors(model), 0.08)
    if (nrow(fit$first_stage) == 1L) {
      # With clusters, it would not count the degrees of freedom of the effects that they hold.
      model <- feols(formula, rows, "iid", weights = ~w, notes = FALSE, fixef.rm = "none")
      strength <- fixest::fitstat(model, "ivf1")[[1L]]
      expect_equal(fit$first_stage[[1L]], strength$stat, tolerance = 1e-6)
    }
  }
})
