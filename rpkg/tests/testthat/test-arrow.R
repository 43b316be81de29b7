# Debian has neither arrow nor duckdb, so `tests/run current` runs these.
skip_if_not_installed("arrow")

rows <- transform(
  source_rows(), user = paste0("u", seq_len(3000) %% 400), day = as.Date("2024-01-01") + count
)
rows$x[c(3, 2500)] <- NA
rows$level <- factor(rows$g, c("v", "u"))
model <- event ~ x + f + level + day

written <- function(rows, ...) {
  folder <- scratch_file() # nolint: object_usage_linter.
  arrow::write_dataset(rows, folder, ..., max_rows_per_group = 700L)
  folder
}

in_one_file <- function(rows) {
  file <- scratch_file() # nolint: object_usage_linter.
  arrow::write_parquet(rows, file, chunk_size = 700L)
  file
}

test_that("each of Arrow's sources gives the fit in memory", {
  fit <- function(data) small_fit(model, data, family = binomial, cluster = ~user)
  file <- in_one_file(rows)
  table <- arrow::arrow_table(rows)
  sources <- list(
    blb_parquet(file), arrow::open_dataset(file), table, arrow::as_record_batch_reader(table),
    arrow::open_dataset(written(rows, format = "feather"), format = "feather")
  )
  for (source in sources) expect_same_fit(fit(source), fit(rows))
  expect_data_error(fit(sources[[4L]]), "earlier call")
  query <- dplyr::filter(dplyr::mutate(arrow::open_dataset(file), x = 2 * x), z > 1.5)
  expect_same_fit(fit(query), fit(subset(transform(rows, x = 2 * x), z > 1.5)))
  expect_warning(blb(y ~ x, dplyr::group_by(arrow::open_dataset(file), g), seed = 1), "by = ~g")
})

test_that("statistics, effects and functions take a file", {
  file <- in_one_file(rows)
  means <- function(data) small_stat(data, c("mean", "median"), by = ~ f + g, cluster = ~user)
  columns <- c("y", "f", "g", "user")
  expect_same_fit(means(blb_parquet(file, select = columns)), means(rows[columns]))
  own <- function(data) {
    mean_of_u <- function(d, w) weighted.mean(d$y[d$g == "u"], w[d$g == "u"])
    small_stat(data, mean_of_u, estimate = FALSE, sampling = "uniform")
  }
  expect_equal(vcov(own(blb_parquet(file))), vcov(own(rows)))
  effects <- function(data) {
    quietly(blb_effects(small_fit(event ~ x + f, data, family = binomial), data = data))
  }
  expect_equal(coef(effects(arrow::open_dataset(file))), coef(effects(rows)), tolerance = 1e-6)
})

test_that("folders' names are columns, and keep what they say", {
  rows$zip <- c("01", "1", "a b")[1 + rows$count %% 3]
  rows$year <- 2020L + (rows$z > 2)
  folder <- written(rows, partitioning = c("zip", "year"))
  expected <- coef(lm(y ~ x + zip + year, rows))
  expect_equal(coef(small_fit(y ~ x + zip + year, blb_parquet(folder))), expected)
  expect_equal(coef(small_fit(y ~ x + zip + year, arrow::open_dataset(folder))), expected)
  pattern <- blb_parquet(file.path(folder, "*", "year=2021", "*.parquet"))
  expect_equal(coef(small_fit(y ~ zip, pattern)), coef(lm(y ~ zip, rows, year == 2021)))
  unnamed <- written(rows, partitioning = "year", hive_style = FALSE)
  by_place <- arrow::open_dataset(unnamed, partitioning = "year")
  expect_equal(coef(small_fit(y ~ year, by_place)), coef(lm(y ~ year, rows)))
})

test_that("a dataset is read with its owner's schema, and only for the columns that are needed", {
  withr::local_seed(1)
  file <- in_one_file(rows[c("y", "count", "f")])
  as_text <- arrow::schema(y = arrow::float64(), count = arrow::utf8(), f = arrow::int32())
  dataset <- arrow::open_dataset(file, as_text)
  expected <- coef(lm(y ~ as.character(count), rows))
  expect_equal(coef(quietly(blb(y ~ count, dataset, seed = 1))), expected, ignore_attr = TRUE)
  expect_data_error(blb(y ~ f, dataset), "Cannot read")
})

test_that("identifiers too long for a double stay apart", {
  withr::local_seed(1)
  long <- bit64::as.integer64("9007199254740992000") + seq_len(3000) %% 400
  source <- blb_parquet(in_one_file(transform(rows, user = long)))
  expect_same_fit(
    small_fit(y ~ x, source, cluster = ~user), small_fit(y ~ x, rows, cluster = ~user)
  )
  expect_data_error(blb(y ~ user, source), "2\\^53")
})

test_that("what cannot be read is refused with the cause", {
  withr::local_seed(1)
  expect_error(blb_parquet(scratch_file()), "no Parquet file", class = "blb_error_argument")
  expect_data_error(blb(y ~ x, blb_parquet(write_rows(rows))), "Cannot read")
  folder <- written(rows)
  expect_data_error(blb(y ~ xx, blb_parquet(folder)), "no column `xx`")
  arrow::write_parquet(rows["y"], file.path(folder, "z.parquet"))
  expect_data_error(blb(y ~ x, blb_parquet(folder)), "z.parquet has no column `x`")
  dir.create(file.path(folder, "_delta_log"))
  expect_data_error(blb_parquet(folder), "Delta Lake")
  expect_data_error(blb(y ~ x, arrow::open_dataset(folder)), "Delta Lake")
})

test_that("a lazy table of DuckDB is a source", {
  skip_if_not_installed("duckdb")
  con <- DBI::dbConnect(duckdb::duckdb())
  withr::defer(DBI::dbDisconnect(con))
  withr::with_seed(1, DBI::dbWriteTable(con, "rows", rows))
  expect_same_fit(small_fit(y ~ x + f, dplyr::tbl(con, "rows")), small_fit(y ~ x + f, rows))
})
