# The model matrix that the library builds from R's columns is model.matrix()'s.

rows <- example_rows(60)
rows <- transform(rows, flag = z > 2, rank = cut(w, 3, ordered_result = TRUE), whole = count)
rows$matrix <- cbind(a = rows$x, b = rows$w)
rows$wholes <- cbind(rows$count, rows$event)

# The library's own view of the design, as a callback is given it.
library_matrix <- function(design) {
  seen <- NULL
  prepare <- function(subset) {
    seen <<- subset$x[order(subset$rows), , drop = FALSE]
    function(w) w[[1L]]
  }
  settings <- list(b = design$rows, s = 1, r = 2, one_pass = TRUE)
  run_design(design, list(prepare = prepare, size = 1), settings)
  seen
}

test_that("columns, factors and interactions are read in place", {
  formulas <- c(
    y ~ x + whole + f + flag + rank, y ~ f * g * x, y ~ f:g, y ~ f / x, y ~ x:z:whole,
    y ~ 0 + x + f, y ~ f * g - 1, y ~ f + f:g,
    y ~ 0 + f:g + rank, y ~ 0 + x:f + g, y ~ 0 + flag + f, y ~ rank * f, y ~ matrix * f + wholes,
    y ~ poly(x, 2):poly(z, 2), y ~ flag:x + offset(z), y ~ (x + f + g)^2 - f, y ~ C(f, sum) * flag
  )
  for (formula in formulas) {
    frame <- model_frame(list(formula = formula), rows)
    expected <- model.matrix(formula, rows)
    design <- predictor_design(frame)
    expect_false(is.null(terms_in_place(frame, expected)), label = deparse1(formula))
    expect_identical(design$names, colnames(expected))
    expect_equal(library_matrix(design), expected, ignore_attr = TRUE, label = deparse1(formula))
  }
})

test_that("contrasts may be given by name, function, matrix or option", {
  withr::local_seed(1)
  frame <- model_frame(list(formula = y ~ f * g), rows)
  choices <- list(
    list(f = "contr.sum"), list(f = contr.helmert, g = "contr.SAS"),
    list(f = cbind(only = c(-1, 0, 1)))
  )
  for (contrasts in choices) {
    expected <- model.matrix(y ~ f * g, rows, contrasts)
    expect_equal(library_matrix(predictor_design(frame, contrasts)), expected, ignore_attr = TRUE)
  }
  fit <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")), expect_as_glm(blb(y ~ f * g, rows, s = 2))
  )
  expect_equal(predict(fit, rows), predict(fit))
})

test_that("other terms fall back on the whole model matrix", {
  rows$cube <- array(withr::with_seed(1, rnorm(120)), c(60, 2, 1))
  frame <- model_frame(list(formula = y ~ cube * f), rows)
  rows$cube <- rows$cube[, , 1L]
  expected <- model.matrix(y ~ cube * f, rows)
  expect_null(terms_in_place(frame, expected))
  expect_equal(library_matrix(predictor_design(frame)), expected, ignore_attr = TRUE)
})

test_that("complete numeric columns and factors are not copied", {
  design <- model_design(model_frame(list(formula = y ~ x + f), rows), list(family = gaussian()))
  address <- data.table::address
  expect_identical(address(design$response), address(rows$y))
  expect_identical(address(design$terms[[2L]][[1L]]), address(rows$x))
  expect_identical(address(design$terms[[3L]][[1L]]$codes), address(rows$f))
})

test_that("a missing value is found wherever it is", {
  n <- 2^20 + 5
  for (at in c(outer(0:1, 1:4 * (n %/% 4), `+`), 1)) {
    columns <- list(numeric(n), replace(numeric(n), at, NaN), replace(integer(n), at, NA), "a")
    expect_identical(columns_with_na(columns, 2), c(FALSE, TRUE, TRUE, FALSE))
  }
})

test_that("predictions do not depend on the size of the blocks", {
  fit <- resampled(quietly(blb(y ~ poly(x, 2) + f, rows, s = 2, seed = 1)))
  expect_equal(linear_predictor(fit, fit$model, 0.9, 35), linear_predictor(fit, fit$model, 0.9))
})
