# The text of the plot, from an uncompressed PDF.
plotted_text <- function(expr) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, expr, compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj", readLines(file, warn = FALSE), value = TRUE, fixed = TRUE, useBytes = TRUE)
  sub(".* Tm \\((.*)\\) Tj", "\\1", lines)
}

rows <- example_rows()
fit <- resampled(blb(y ~ x + z + f, rows, seed = 1))

test_that("plot() draws intervals, the trace and replicates, and restores the device", {
  text <- plotted_text({
    before <- par("mfrow", "mar", "cex", "mgp")
    plot(fit)
    expect_identical(par("mfrow", "mar", "cex", "mgp"), before)
  })
  expect_true(all(c("95% percentile intervals", "Convergence", "fc") %in% text))
  expect_identical(sum(text == "Subset"), 3L)
})

test_that("`which` and `parm` choose the panels", {
  text <- plotted_text(plot(fit, "replicates", parm = "z"))
  expect_identical(intersect(text, c("x", "z", "Convergence")), "z")
  expect_error(plot(fit, "residuals"), "`which`", class = "blb_error_argument")
})

test_that("unusual fits can be plotted", {
  fits <- quietly(list(
    blb_stat(rows$x, "median", estimate = FALSE, seed = 1), blb(I(2 * x) ~ x, rows, seed = 1),
    blb(y ~ x + I(2 * x), rows, s = 1, seed = 1), blb(y ~ x, rows, s = 200, r = 1, seed = 1),
    blb(y ~ cut(z, 30), rows, s = 3, seed = 1), blb_transform(fit, function(beta) exp(beta[2:3]))
  ))
  for (fit in fits) expect_true("Convergence" %in% plotted_text(suppressMessages(plot(fit))))
})

test_that("a name is shortened only where it does not fit, and keeps both ends", {
  names <- c("twenty_letters_in_all", paste0("first", strrep("_", 80), "last"))
  fit <- blb_stat(setNames(rows[c("x", "y")], names), "mean", s = 3, seed = 1)
  text <- plotted_text(plot(fit))
  expect_identical(intersect(text, names), names[[1L]])
  expect_length(grep("^first_*[.][.]_*last$", text), 3L)
})
