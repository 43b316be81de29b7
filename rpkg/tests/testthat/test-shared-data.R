# Data that data.table changes in place after a fit.

new_table <- function() {
  rows <- example_rows(500) # nolint: object_usage_linter.
  data.table::as.data.table(cbind(rows, id = 500:1, group = rep(1:100, 5)))
}

changes <- list(
  function(table) data.table::setkeyv(table, "id"),
  function(table) data.table::set(table, 250L, "z", 2.5),
  function(table) data.table::set(table, 500L, "f", "new"),
  function(table) data.table::setattr(table$f, "levels", c("c", "b", "a"))
)

test_that("a fit whose rows have changed in place says so, and keeps its errors", {
  for (change in changes) {
    table <- new_table()
    fit <- small_fit(y ~ log(z) + f + z, table)
    statistic <- small_stat(table, function(data, w) weighted.mean(data$z, w))
    before <- list(summary(fit), predict(fit, new_table()), confint(statistic, type = "normal"))
    change(table)
    uses <- c(
      function(fit) confint(fit, type = "studentized"), residuals, fitted, weights, model.matrix,
      hatvalues, drop1, broom::augment
    )
    expect_error(emmeans::emmeans(fit, "f"), "changed in place")
    for (use in uses) expect_data_error(use(fit), "changed in place")
    expect_data_error(confint(statistic, type = "studentized"), "changed in place")
    expect_data_error(residuals(unserialize(serialize(fit, NULL))), "changed in place")
    expect_identical(
      list(summary(fit), predict(fit, new_table()), confint(statistic, type = "normal")), before
    )
  }
})

test_that("labels given as a vector are watched too", {
  table <- new_table()
  fit <- small_stat(table$y + 0, "mean", cluster = table$group)
  data.table::set(table, 1:250, "group", 1L)
  expect_data_error(confint(fit, type = "studentized"), "changed in place")
})

test_that("adding, dropping and renaming columns changes nothing, and no column is copied", {
  table <- new_table()
  fits <- list(small_fit(y ~ z, table), small_stat(table, function(d, w) weighted.mean(d$z, w)))
  expect_identical(data.table::address(fits[[1]]$model$z), data.table::address(table$z))
  expect_identical(data.table::address(fits[[2]]$data$z), data.table::address(table$z))
  intervals <- function() lapply(fits, confint, level = 0.8, type = "studentized")
  before <- lapply(intervals(), finite)
  data.table::set(table, j = c("more", "y"), value = list(1, NULL))
  data.table::setnames(table, c("x", "z"), c("z", "x"))
  expect_identical(intervals(), before)
})

test_that("a statistic that edits its data.table spoils neither its next call nor the data", {
  table <- new_table()
  editing <- function(data, w) sum(data.table::set(data, j = "y", value = data$y * w)$y) / sum(w)
  plain <- function(data, w) sum(data$y * w) / sum(w)
  expect_identical(small_stat(table, editing)$result, small_stat(table, plain)$result)
  small_stat(table, function(data, w) plain(data.table::setorderv(data, "y"), w))
  expect_identical(table, new_table())
})
