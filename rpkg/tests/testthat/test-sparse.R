rows <- example_rows(3000)
words <- withr::with_seed(1, Matrix::rsparsematrix(3000, 6, 0.2))
colnames(words) <- letters[1:6]
words[7, 2] <- NA
sparse <- c(rows, list(m = words))
dense <- c(rows, list(m = as.matrix(words)))

test_that("a sparse matrix gives the dense one's model", {
  for (formula in c(event ~ x + m, event ~ g * m, event ~ x + m | f)) {
    expect_same_fit(
      small_fit(formula, sparse, family = binomial), small_fit(formula, dense, family = binomial)
    )
  }
  fit <- blb(y ~ x + m, sparse, subset = z > 1.5, weights = w, seed = 1)
  reference <- glm(y ~ x + m, data = dense, subset = z > 1.5, weights = w)
  expect_as_glm(fit, reference)
  expect_equal(model.matrix(fit), model.matrix(reference))
  expect_equal(predict(fit, sparse), predict(reference, dense))
  expect_equal(predict(fit, dense), predict(reference, dense))
  expect_equal(coef(blb_effects(fit)), coef(fit)[-1L], ignore_attr = TRUE)
  expect_error(predict(fit, list(x = rows$x, m = words[, 1:5])), class = "blb_error_data")
})

test_that("it may be of any of Matrix's classes, and outside the data", {
  expected <- coef(lm(rows$y ~ I(1 * as.matrix(words[, -2L] != 0))))
  for (class in c("TsparseMatrix", "RsparseMatrix", "nMatrix")) {
    present <- methods::as(words[, -2L] != 0, class)
    expect_equal(coef(small_fit(y ~ present, rows)), expected, ignore_attr = TRUE)
  }
  expect_length(coef(small_fit(y ~ ., list(y = rows$y, m = words))), 7L)
  expect_error(blb(y ~ abs(words), rows, seed = 1), "by its name alone", class = "blb_error_data")
  quantiles <- function(data) quietly(blb_rq(y ~ m, data, s = 2, r = 20, seed = 1))
  expect_equal(coef(quantiles(sparse)), coef(quantiles(dense)))
})

test_that("it is not expanded", {
  wide <- withr::with_seed(1, Matrix::rsparsematrix(2e5, 2e3, nnz = 4e5))
  design <- predictor_design(model_frame(list(formula = y ~ wide), list(y = numeric(2e5))))
  expect_lt(object.size(design), 2 * object.size(wide))
})

test_that("statistics take one too", {
  of <- function(data, statistic) small_stat(data, statistic, na.rm = TRUE, by = rows$g)
  expect_same_fit(of(words, c("mean", "sd")), of(as.matrix(words), c("mean", "sd")))
  squares <- function(x) sum(x[, 1L]^2) / nrow(x)
  expect_same_fit(of(words, squares), of(as.matrix(words), squares))
})
