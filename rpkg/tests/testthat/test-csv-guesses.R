# Files that invite a wrong guess at a type, a separator or a row.

dates_in <- function(values, ...) read_back(write_text(c("y,at", paste0("1,", values))), ...)$at

test_that("what only looks like an ISO date is not taken for one", {
  days <- as.Date("2023-04-16") + c(0, 1, 20)
  for (format in c("%d-%m-%y", "%y-%m-%d", "%m-%d-%y", "%Y-%d-%m", "%Y%m%d", "%d%m%Y")) {
    for (bytes in c(1, 2^20)) {
      dates <- dates_in(format(days, format), date_format = format, chunk_bytes = bytes)
      expect_identical(dates, days)
    }
  }
  expect_identical(
    dates_in("16-04-23 10:30:00", date_format = "%d-%m-%y %H:%M:%S"),
    as.POSIXct("2023-04-16 10:30:00", "UTC")
  )
  expect_data_error(dates_in("16-04-23"), "line 2: .*16-04-23.*date_format")
  expect_data_error(dates_in(c(rep("2023-04-16", 5000), "16-04-23")), "line 5,002: .*date_format")
  expect_data_error(dates_in("16/04/23", date_format = "%d/%m/%Y"), "line 2: .*16/04/23")
  expect_identical(dates_in(c("1-2-3", "4-5-6")), c("1-2-3", "4-5-6"))
  expect_identical(dates_in(c(20230416, 7), date_format = "%Y%m%d"), c(20230416L, 7L))
})

test_that("a time's offset is applied whole", {
  offsets <- c("-03:30" = 3.5, "-0930" = 9.5, "+05:45" = -5.75, "-05:00" = 5, "Z" = 0)
  for (offset in names(offsets)) {
    expect_identical(
      dates_in(paste0("2024-03-09T12:00:00", offset)),
      as.POSIXct("2024-03-09 12:00:00", "UTC") + 3600 * offsets[[offset]]
    )
  }
})

sales <- function(n, mean, digits = 2, seed = 1) {
  withr::local_seed(seed)
  x <- round(rnorm(n, mean), digits)
  data.frame(shop = "a", note = "b", x = x, y = round(x + rnorm(n), digits))
}

total_of <- function(rows, label = "Total") {
  data.frame(shop = label, note = "", x = sum(rows$x), y = sum(rows$y))
}

expect_total <- function(rows, line, formula = y ~ x, ...) {
  testthat::expect_warning(
    blb(formula, blb_csv(write_rows(rows), ...), s = 1, r = 2) |> # nolint: object_usage_linter.
      suppressWarnings(classes = c("blb_warning_failures", "blb_warning_small_b")),
    paste0("line ", format_count(line), ":"),
    class = "blb_warning_total_row"
  )
}

test_that("a row of totals is named by its line, whatever its label", {
  withr::local_seed(1)
  for (mean in c(0, 10)) {
    for (n in c(30, 5000)) {
      rows <- sales(n, mean)
      for (label in c("Total", "Summe", "")) expect_total(rbind(rows, total_of(rows, label)), n + 2)
      expect_total(rbind(rows, total_of(rows)), n + 2, chunk_bytes = 2 * n)
      expect_total(rbind(total_of(rows), rows), 2)
    }
  }
  rows <- sales(2000, 10)
  total <- total_of(rows)
  expect_total(rbind(rows, total), 2002, y ~ 1)
  expect_total(rbind(rows, transform(total, x = x / 2000)), 2002)
  expect_total(rbind(rows, total, transform(total, x = x / 2000, y = y / 2000)), 2002)
  expect_total(rbind(rows, total_of(sales(2000, 10, digits = 8))), 2002)
  expect_total(rbind(rows[1:20, ], total_of(rows[1:20, ]), rows[-(1:20), ]), 22)
})

test_that("clean rows are not taken for totals", {
  withr::local_seed(1)
  draws <- c(
    function(n) round(rnorm(n), 1), function(n) rpois(n, 1), function(n) rbinom(n, 1, 0.02),
    function(n) sort(round(1 / runif(n))), seq_len, function(n) rep(runif(n), each = 5)[seq_len(n)]
  )
  for (n in c(5, 40, 1500)) {
    for (draw in draws) {
      for (repetition in 1:10) {
        pieces <- replicate(2, list(kind = "number", values = draw(n)), simplify = FALSE)
        expect_null(total_line(add_to_totals(NULL, pieces, seq_len(n))))
      }
    }
  }
})

test_that("quoted text has no say in the separator", {
  for (inner in c("\t", ";", "|", ",", " ")) {
    notes <- paste0("a", strrep(paste0("\n", inner, "step", inner, "two"), c(300, 1, 20000)))
    rows <- data.frame(y = c(1.5, 2, 3), note = notes, x = 4:6)
    for (sep in c(",", ";", "\t")) expect_equal(read_back(write_rows(rows, sep = sep)), rows)
  }
  rows <- transform(source_rows(), note = strrep("\n\tfirst\tsecond", 30))
  path <- write_rows(rows)
  expect_same_fit(small_fit(y ~ x, blb_csv(path)), small_fit(y ~ x, read.csv(path)))
})

test_that("spaces separate fields, singly or in runs, but not the words of a single column", {
  for (sep in c(" ", "    ")) {
    lines <- as_lines(sep = sep, na = "NA", quote = "\"")
    expect_reads_as(write_text(lines))
    expect_reads_as(write_text(c("Sales by town", paste0("  ", lines, " "))))
  }
  rows <- source_rows()
  path <- scratch_file()
  for (named in c(FALSE, TRUE)) {
    for (dec in c(".", ",")) {
      write.table(rows, path, row.names = named, dec = dec)
      expect_same_fit(small_fit(y ~ x + f, blb_csv(path)), small_fit(y ~ x + f, rows))
    }
  }
  towns <- c("Le Havre", "New York", "San Remo")
  expect_identical(read_back(write_text(c("town", towns)))$town, towns)
  waits <- blb_csv(write_text(c("wait in days", 1:9)))
  expect_equal(coef(small_stat(waits, "mean")), c(`wait in days` = 5))
})
