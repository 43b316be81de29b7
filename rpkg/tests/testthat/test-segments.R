# Groups of several variables: their columns in a table, and comparisons within them.

rows <- transform(example_rows(6000), f = factor(f, c("c", "a", "b")), g = as.character(g))
fit <- blb_stat(rows[c("y", "count", "f", "g")], "mean", by = ~ f + g, seed = 1)

test_that("tidy() gives each variable of `by`, and the metric", {
  table <- generics::tidy(fit)
  expect_identical(levels(table$f), levels(rows$f))
  expected <- Map(
    function(f, g, metric) mean(rows[rows$f == f & rows$g == g, metric]), table$f, table$g,
    table$metric
  )
  expect_equal(table$estimate, unlist(expected))
  listed <- blb_stat(rows[c("y", "count")], "mean", by = rows[c("f", "g")], seed = 1)
  expect_identical(generics::tidy(listed), table)
  one <- generics::tidy(small_stat(in_chunks(rows[c("y", "g")]), "median", by = ~g))
  expect_identical(as.list(one[c("g", "metric")]), list(g = c("u", "v"), metric = c("y", "y")))
  models <- generics::tidy(small_fit(y ~ x, rows, by = ~ f + g))
  expect_identical(models$metric, rep(c("(Intercept)", "x"), 6L))
  clash <- small_stat(data.frame(y = rows$y, estimate = rows$g), "mean", by = ~estimate)
  expect_identical(generics::tidy(clash)$estimate.1, c("u", "v"))
})

test_that("arms are compared within each segment", {
  gaps <- generics::tidy(blb_compare(fit, reference = "u", within = ~f))
  expect_identical(gaps$term[1:2], c("c: v - u:y", "c: v - u:count"))
  expect_identical(unique(paste(gaps$g, gaps$reference)), "v u")
  for (k in seq_len(nrow(gaps))) {
    own <- rows[rows$f == gaps$f[[k]], ]
    welch <- t.test(own[own$g == "v", gaps$metric[[k]]], own[own$g == "u", gaps$metric[[k]]])
    expect_equal(gaps$estimate[[k]], -diff(unname(welch$estimate)))
    expect_near(gaps$std.error[[k]], welch$stderr, 0.02)
  }
  other_way <- blb_compare(fit, within = "g")
  expect_identical(names(coef(other_way))[[1L]], "u: a - c:y")
  expect_error(blb_compare(fit, within = ~x), "\"f\", \"g\"", class = "blb_error_argument")
  withr::local_pdf(NULL)
  expect_identical(plot(other_way), other_way)
})

test_that("with every variable held, the columns are compared, paired by row", {
  gaps <- generics::tidy(blb_compare(fit, within = ~ f + g))
  own <- with(rows[rows$f == "c" & rows$g == "u", ], t.test(count, y, paired = TRUE))
  expect_identical(gaps$term[[1L]], "c, u: count - y")
  expect_equal(gaps$estimate[[1L]], unname(own$estimate))
  expect_near(gaps$std.error[[1L]], own$stderr, 0.02)
})

test_that("a segment without the reference is named", {
  some <- rows[rows$f != "c" | rows$g != "u", c("y", "f", "g")]
  fit <- small_stat(some, "mean", by = ~ f + g)
  expect_warning(gaps <- blb_compare(fit, within = ~f), "\"c\", for want of \"u\"")
  expect_named(coef(gaps), c("a: v - u", "b: v - u"))
})

test_that("effects are compared within segments too", {
  effects <- blb_effects(blb(y ~ x * f * g, rows, seed = 1), "x", by = ~ f + g)
  slopes <- generics::tidy(effects)
  gaps <- generics::tidy(blb_compare(effects, within = ~f))
  expect_equal(gaps$estimate, slopes$estimate[slopes$g == "v"] - slopes$estimate[slopes$g == "u"])
})

test_that("dplyr's groups are ignored, with a warning that names `by`", {
  grouped <- dplyr::group_by(rows[c("y", "x", "count")], many = count > 2)
  ignored <- function(expr) expect_warning(expr, "`by = ~many`", class = "blb_warning_groups")
  ignored(all <- blb_stat(grouped, "mean", seed = 1))
  expect_equal(coef(all), colMeans(grouped))
  ignored(blb(y ~ x, grouped, seed = 1))
  ignored(blb_rq(y ~ x, grouped, s = 2, seed = 1))
  expect_silent(blb(y ~ x, grouped, by = ~many, seed = 1))
})

test_that("saved fits keep their groups' values and their sparse matrices", {
  saved <- readRDS(test_path("fixtures", "segments-1.3.0.rds"))
  expect_equal(generics::tidy(blb_compare(saved$grouped, within = ~late)), saved$expected$gaps)
  expect_equal(fitted(saved$sparse), saved$expected$fitted)
})

test_that("a segment with the reference alone is named", {
  arms <- data.frame(y = sin(1:600), part = rep(c("p", "q"), 300), arm = "a")
  arms$arm[seq(1, 300, 2)] <- "b"
  fit <- small_stat(arms, "mean", by = ~ part + arm)
  expect_warning(blb_compare(fit, within = ~part), "in \"q\"", class = "blb_warning_no_reference")
})

test_that("a path in place of the data is pointed to its reader", {
  expect_error(blb_stat("visits.csv", "mean"), "blb_csv", class = "blb_error_argument")
  expect_error(blb(y ~ x, "visits.parquet"), "blb_parquet", class = "blb_error_argument")
})
