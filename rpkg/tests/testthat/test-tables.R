# Debian has none of these packages, so `tests/run current` runs these.
skip_if_not_installed("marginaleffects")
skip_if_not_installed("modelsummary")
skip_if_not_installed("texreg")

rows <- transform(example_rows(3000), firm = seq_len(3000) %% 150)
fit <- blb(event ~ x + f, rows, family = binomial, cluster = ~firm, seed = 1)
fits <- list(
  fit, blb(y ~ x | firm, rows, seed = 1), blb_rq(y ~ x, rows, cluster = ~firm, seed = 1),
  blb(y ~ 1 | x ~ I(x + z), rows, cluster = ~firm, seed = 1), blb_effects(fit),
  blb_stat(rows$x, c("mean", "sd"), cluster = rows$firm, seed = 1),
  blb_treatment(y ~ x, g ~ x, rows, cluster = ~firm, seed = 1),
  blb_compare(blb_stat(rows$x, "mean", by = rows$f, cluster = rows$firm, seed = 1))
)

test_that("marginaleffects needs no option, and uses the bootstrap covariance", {
  withr::local_options(marginaleffects_model_classes = NULL)
  reference <- glm(event ~ x + f, binomial, rows, epsilon = 1e-12)
  for (use in c(marginaleffects::avg_slopes, marginaleffects::avg_comparisons)) {
    expect_silent(found <- use(fit))
    expected <- use(reference, vcov = vcov(fit))
    expect_equal(found$estimate, expected$estimate, tolerance = 1e-5)
    expect_equal(found$std.error, expected$std.error, tolerance = 1e-3)
  }
  grid <- marginaleffects::predictions(fit, marginaleffects::datagrid(model = fit, x = 0:1))
  expect_equal(
    grid$std.error, unname(predict(fit, grid, "response", TRUE)$se.fit), tolerance = 1e-4
  )
  both <- blb(y ~ 1 | firm | x ~ I(x + z), rows, seed = 1)
  for (other in c(fits[2:4], list(both))) {
    slope <- suppressWarnings(
      marginaleffects::avg_slopes(other), classes = "blb_warning_known_effects"
    )
    expect_equal(slope$std.error, standard_errors(other)[["x"]], tolerance = 1e-3)
  }
  expect_warning(marginaleffects::avg_predictions(fits[[2L]]), "blb_effects")
})

test_that("modelsummary and texreg give each kind of fit a table, with its clusters", {
  for (one in fits) {
    error <- sprintf("%.3f", standard_errors(one))
    expect_no_warning(table <- modelsummary::modelsummary(one, "data.frame"))
    expect_identical(table[[4L]][table$statistic == "std.error"], paste0("(", error, ")"))
    expect_identical(table[[4L]][table$term == "Num.Clust."], "150")
    notes <- table$term[table$part == "gof"]
    expect_in(notes, c("Num.Obs.", "Num.Clust.", "AIC", "BIC", "FE: firm"))
    expect_silent(text <- texreg::screenreg(one, digits = 3L))
    expect_match(text, paste0("(?s)", error[[1L]], ".*Num. clusters +150 "), perl = TRUE)
  }
})

test_that("the tables name the absorbed factors", {
  table <- modelsummary::modelsummary(fits[1:2], "data.frame")
  expect_identical(unname(unlist(table[table$term == "FE: firm", 4:5])), c("", "X"))
  expect_match(texreg::screenreg(fits[1:2]), "Num. groups: firm +150 ")
})
