# Relations that must hold between fits with one seed, on data sets of many shapes.

for (seed in 1:4) {
  rows <- example_rows(500 * 2^seed, seed)
  scale <- withr::with_seed(seed, 10^runif(1, -6, 6))
  fit <- function(formula, data = rows, ...) {
    resampled(blb(formula, data, s = 4, r = 50, seed = seed, ...))
  }

  test_that(paste("rescaling a column rescales its interval, seed", seed), {
    for (family in c("gaussian", "binomial", "poisson")) {
      plain <- confint(fit(event ~ x + z + f, family = family))
      scaled <- confint(fit(event ~ I(x * scale) + z + f, family = family))
      expect_equal(scaled * c(1, scale, 1, 1, 1), plain, tolerance = 1e-6, ignore_attr = TRUE)
    }
  })

  test_that(paste("shifting y shifts only the intercept, seed", seed), {
    shifted <- confint(fit(I(y + 1000) ~ x + f))
    expect_equal(shifted - c(1000, 0, 0, 0), confint(fit(y ~ x + f)), tolerance = 1e-8)
  })

  test_that(paste("swapping successes and failures mirrors the intervals, seed", seed), {
    swapped <- confint(fit(1 - event ~ x + f, family = binomial))
    plain <- confint(fit(event ~ x + f, family = binomial))
    expect_equal(-swapped[, 2:1], plain, tolerance = 1e-6, ignore_attr = TRUE)
  })

  test_that(paste("the scale of the prior weights changes nothing, seed", seed), {
    expect_equal(
      confint(blb(y ~ x + f, rows, s = 4, weights = w * scale, seed = seed)),
      finite(confint(blb(y ~ x + f, rows, s = 4, weights = w, seed = seed)))
    )
  })

  test_that(paste("integer weights give the estimate of repeated rows, seed", seed), {
    weighted <- blb(event ~ x + f, rows,
      s = 2, family = binomial, weights = count, seed = seed, freq = TRUE
    )
    repeated <- fit(event ~ x + f, rows[rep(seq_len(nrow(rows)), rows$count), ], family = binomial)
    expect_equal(coef(weighted), coef(repeated), tolerance = 1e-7)
    expect_equal(deviance(weighted), deviance(repeated))
  })

  test_that(paste("a factor is its indicator columns, seed", seed), {
    rows$columns <- model.matrix(~ f * g, rows)[, -1L]
    dense <- fit(count ~ columns, rows, family = poisson)
    coded <- fit(count ~ f * g, family = poisson)
    expect_equal(confint(dense), confint(coded), tolerance = 1e-6, ignore_attr = TRUE)
  })
}
