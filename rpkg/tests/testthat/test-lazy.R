# Lazy tables of dbplyr.

rows <- source_rows()

test_that("a lazy table gives the fit of its rows, from only the columns that are needed", {
  withr::local_seed(1)
  con <- local_database(rows)
  lazy <- dplyr::filter(dplyr::tbl(con, "rows"), z > 1.2)
  kept <- rows[rows$z > 1.2, ]
  # The database fails on this column, if it is read.
  failing <- dplyr::mutate(lazy, broken = dplyr::sql("json('{')"))
  fit <- quietly(
    blb(event ~ x + f, failing, s = 3, r = 30, family = binomial, cluster = ~count, seed = 1)
  )
  expected <- small_fit(event ~ x + f, kept, family = binomial, cluster = ~count)
  expect_same_fit(fit, expected)
  expect_equal(
    coef(quietly(blb_effects(fit))), coef(quietly(blb_effects(expected))), tolerance = 1e-6
  )
  expect_data_error(blb(y ~ broken, failing), "query failed")
  expect_data_error(blb(y ~ xx, lazy), "no column `xx`")
  means <- function(data) small_stat(dplyr::select(data, y, g), "mean", by = ~g)
  expect_same_fit(means(lazy), means(kept))
  expect_warning(blb(y ~ x, dplyr::group_by(lazy, g), seed = 1), "by = ~g")
})
