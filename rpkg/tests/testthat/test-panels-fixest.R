# Debian has no fixest, so `tests/run current` runs these.
skip_if_not_installed("fixest")

test_that("the gravity model of trade has fixest's distance", {
  trade <- fixest::trade
  fit <- quietly(blb(Euros ~ log(dist_km) | Origin + Destination + Product + Year, trade,
    family = poisson(), cluster = ~ Origin + Destination, seed = 1
  ))
  expect_equal(round(unname(coef(fit)), 5L), -1.52787)
})

test_that("sparse panels lose the rows that fixest drops, and have its estimates", {
  rows <- firm_rows(2000, 700, 150)
  rows$w[1:40] <- 0
  families <- list(
    count = poisson(), count = quasipoisson(), event = binomial(), size = Gamma("log")
  )
  for (k in seq_along(families)) {
    formula <- as.formula(paste(names(families)[[k]], "~ x + z | firm + year"))
    fit <- quietly(blb(formula, rows, family = families[[k]], weights = w, s = 1, r = 2, seed = 1))
    reference <- suppressWarnings(fixest::feglm(formula, rows,
      family = families[[k]], weights = ~w, notes = FALSE, fixef.tol = 1e-11, glm.tol = 1e-12,
      glm.iter = 200
    ))
    expect_equal(coef(fit), coef(reference), tolerance = 1e-6)
    expect_identical(as.integer(case.names(fit)), fixest::obs(reference))
    expect_identical(nobs(fit), nobs(reference))
  }
})
