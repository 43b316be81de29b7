# Files as people save them.

clean <- clean_rows

test_that("encodings and line ends change nothing", {
  withr::local_seed(1)
  expect_reads_as(write_text(as_lines()))
  expect_reads_as(write_text(as_lines(), "\r\n", start = as.raw(c(0xef, 0xbb, 0xbf))))
  expect_reads_as(write_text(as_lines(), "\r"))
  expect_reads_as(write_text(as_lines(sep = "\t"), "\r\n", "UTF-16LE", as.raw(c(0xff, 0xfe))))
  expect_reads_as(write_text(as_lines(), encoding = "UTF-16BE"))
  expect_reads_as(write_text(replace(as_lines(), 2, sub("\u00f6", "o\u0308", as_lines()[[2]]))))
  western <- write_text(as_lines(), encoding = "windows-1252")
  expect_reads_as(western, encoding = "windows-1252")
  expect_data_error(read_back(western), "line 2: .*`town` is not UTF-8.*windows-1252")
  named <- write_text(c("y,k,h\u00f6he", "1,2,3", "2,5,4", "4,3,9"), encoding = "windows-1252")
  expect_data_error(blb(y ~ ., blb_csv(named)), "line 1: .*not UTF-8.*windows-1252")
  expect_named(read_back(named, select = c("y", "k")), c("y", "k"))
  expect_named(read_back(named, encoding = "windows-1252"), c("y", "k", "h\u00f6he"))
})

test_that("separators, decimal commas, quotes and padding change nothing", {
  expect_reads_as(write_text(chartr(".", ",", as_lines(sep = ";"))))
  expect_reads_as(write_text(as_lines(sep = "|")))
  expect_reads_as(write_text(as_lines(sep = ", ")))
  expect_reads_as(write_text(as_lines(quote = "\"")))
  expect_reads_as(write_text(sub("^-", "\u2212", as_lines())))
  awkward <- transform(clean, town = c("a\nb", "c,d", "say \"hi\"", "a\n\nb", "e", "f"))
  expect_reads_as(write_rows(awkward), expected = awkward)
  ambiguous <- write_text(c("y;x", "1,234;1", "2,500;2"))
  expect_data_error(read_back(ambiguous), "line 2: .*decimals or thousands")
  expect_identical(read_back(ambiguous, dec = ",")$y, c(1.234, 2.5))
  grouped <- write_text(c("y;x", "12;1", "15.000;2"))
  expect_data_error(read_back(grouped), "line 3: .*decimals or thousands")
  expect_identical(read_back(grouped, dec = ".")$y, c(12, 15))
})

test_that("titles and empty rows are passed over", {
  lines <- as_lines()
  expect_reads_as(write_text(c("Sales, by town", "Exported today", "", lines)))
  expect_reads_as(write_text(c("Sales,,,,", lines[1:3], "", ",,,,", "  ", lines[4:7], "", "")))
  expect_reads_as(write_text(c("a,b,c,d,e", lines)), skip = 1)
  expect_reads_as(write_text(lines[-1]), col.names = names(clean))
  expect_data_error(read_back(write_text(lines[-1])), "line 1: this should be the header")
  joined <- write_text(c("paid,town", "yes,Leeds", "paid,town", "no,York"))
  expect_data_error(read_back(joined), "line 3: the header is repeated")
  expect_message(
    expect_equal(read_back(write_text(paste0(c("", 1:6), ",", lines))), clean),
    class = "blb_message_unnamed_column"
  )
})

test_that("the usual spellings of a missing value are missing", {
  for (na in c("NA", "N/A", "#N/A", "NULL", "\\N")) expect_reads_as(write_text(as_lines(na = na)))
  for (na in c(".", "?", "NaN", "none")) {
    expect_reads_as(write_text(with_values(y = replace(clean$y, 4, na))))
  }
  from_a_sheet <- write_text(c("y,x", "1,#DIV/0!", "2,.", "3,4"))
  expect_identical(read_back(from_a_sheet)$x, c(NA, NA, 4))
  expect_reads_as(write_text(with_values(y = replace(clean$y, 4, "-99.0"))), na.strings = "-99")
  countries <- write_text(c("y,code", "1,NA", "2,SE"))
  expect_identical(read_back(countries, na.strings = "")$code, c("NA", "SE"))
})

test_that("dates are read in their usual spellings, and never guessed", {
  withr::local_locale(c(LC_TIME = "C"))
  spelt <- function(format, days = clean$day) write_text(with_values(day = format(days, format)))
  for (format in c("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d-%b-%Y", "\"%B %d, %Y\"")) {
    expect_reads_as(spelt(format))
  }
  early <- as.Date("2024-03-04") + 0:5
  expect_data_error(read_back(spelt("%d/%m/%Y", early)), "line 2: .*day or the month first")
  expect_identical(read_back(spelt("%d/%m/%y", early), date_format = "%d/%m/%y")$day, early)
  impossible <- write_text(with_values(day = replace(format(clean$day), 3, "2024-02-30")))
  expect_data_error(read_back(impossible), "line 4: .*2024-02-30")
  times <- write_text(c("y,at", "1,2024-03-09T12:00:00Z", "2,2024-03-09 13:00:00+01:00"))
  expect_identical(format(read_back(times)$at, tz = "UTC"), rep("2024-03-09 12:00:00", 2))
})

test_that("several files may differ in column order, dialect and type", {
  first <- write_text(as_lines(clean[1:3, ]))
  expect_reads_as(c(first, write_text(as_lines(clean[4:6, 5:1], sep = "\t"))))
  expect_reads_as(c(first, write_text(as_lines()[1]), write_text(as_lines(clean[4:6, ]))))
  expect_data_error(read_back(c(first, write_text(as_lines(clean[-2])))), "no column `k`")
  expect_data_error(read_back(c(write_text(as_lines(clean[-2])), first)), "first file .* `k`")
  widening <- write_text(c("k,late", "1,", "2,", "3000000000,", "0.5,a"))
  expected <- data.frame(k = c(1, 2, 3e9, 0.5), late = c(NA, NA, NA, "a"))
  expect_equal(read_back(widening, chunk_bytes = 1), expected)
})

test_that("a stray word among numbers is an error with its line, wherever it is", {
  withr::local_seed(1)
  numbers <- paste0(1:4000, ",", rep(0:1, 2000))
  for (row in c(1, 2500, 4000)) {
    path <- write_text(c("Title", "y,x", "", replace(numbers, row, "5,oops")))
    pattern <- paste0("line ", format_count(row + 3), ": column `x` holds numbers, but \"oops\"")
    expect_data_error(blb(y ~ x, blb_csv(path)), pattern)
    expect_data_error(blb(y ~ x, blb_csv(path, chunk_bytes = 9000)), pattern)
  }
  expect_identical(small_fit(y ~ x, blb_csv(path, na.strings = "oops"))$dropped$rows, 1L)
  expect_identical(nobs(small_fit(y ~ 1, blb_csv(path))), 4000L)
  expect_identical(levels(read_back(path, colClasses = c(x = "factor"))$x), c("0", "1", "oops"))
  expect_data_error(read_back(write_text(c("y,x", "1,$5", "2,$6"))), "line 2: .*\"\\$5\"")
  after_break <- write_text(c("y,note", "1,\"two\nlines\"", "2,b", "three,c", "4,d"))
  expect_data_error(read_back(after_break), "line 5: .*\"three\"")
})

test_that("labels keep their spelling where a block of them looks like numbers", {
  codes <- c("007", "010", "A1", "B2", "C3", "D4", "E5")
  path <- write_text(c("y,code", paste0("1,", codes)))
  expect_identical(read_back(path, chunk_bytes = 8)$code, codes)
  twins <- write_text(c("y,town", "1,Leeds", "2,leeds"))
  expect_warning(read_back(twins), class = "blb_warning_similar_labels")
})

test_that("a row with too many or too few fields is an error with its line", {
  withr::local_seed(1)
  lines <- c("y,x,z", paste0(1:300, ",2,3"))
  for (row in c(2, 150, 301)) {
    for (bad in c("1,2", "1,2,3,4")) {
      path <- write_text(replace(lines, row, bad))
      expect_data_error(blb(y ~ x, blb_csv(path)), paste0("line ", row, ": .* fields"))
    }
  }
  expect_data_error(read_back(write_text(c("y,x", "1,5,6", "2,7,8"))), "line 2: .*row names")
})

test_that("compressed files are read, and truncated ones are errors", {
  rows <- source_rows(2000)
  lines <- readLines(write_rows(rows))
  for (open in c(gzfile, bzfile, xzfile)) {
    path <- withr::local_tempfile()
    withr::with_connection(list(file = open(path, "w")), writeLines(lines, file))
    expect_equal(read_back(path), rows)
    bytes <- readBin(path, "raw", 1e6)
    for (kept in c(length(bytes) %/% 2, length(bytes) - 4)) {
      writeBin(bytes[seq_len(kept)], path)
      expect_data_error(read_back(path), "truncated")
    }
  }
  cut_text <- function(last) write_text(c(paste0(as_lines(), "\n"), last), end = "")
  expect_data_error(read_back(cut_text("1.5,3,Lee")), "line 8: .*truncated")
  expect_data_error(read_back(cut_text("1.5,3,\"Lee")), "line 8: .*truncated")
  expect_warning(read_back(cut_text("1,3,Leeds,,")), "line 8", class = "blb_warning_unended_file")
})

test_that("a second thread, which reads ahead, changes neither the rows nor the first error", {
  lines <- c("y,x", paste0(1:3000, ",", strrep("a", 24)))
  faulty <- write_text(c(replace(lines, 2500, "1,2,3"), "1,\"open"))
  for (threads in 1:2) {
    read <- function(path) read_back(path, chunk_bytes = 20000, threads = threads)
    expect_identical(read(write_text(lines))$y, 1:3000)
    expect_data_error(read(faulty), "line 2,500: .* 3 fields")
    expect_data_error(read(write_text(c(lines, "1,\"open"))), "line 3,002: .*never closed")
  }
})

test_that("a file that changes while it is read is an error", {
  path <- write_text(as_lines())
  # The timestamp moves after the file has been opened, when its first block is stored.
  touch <- bquote(Sys.setFileTime(.(path), Sys.time() + 60))
  namespace <- environment(blb_csv)
  suppressMessages(trace("store_block", touch, where = namespace, print = FALSE))
  withr::defer(suppressMessages(untrace("store_block", where = namespace)))
  expect_data_error(read_back(path), "changed while")
})

test_that("a path is only ever a path, and may be a pattern", {
  folder <- withr::local_tempdir()
  paths <- file.path(folder, c("a; touch b [1].csv", "part $(2).csv"))
  file.copy(c(write_text(as_lines(clean[1:3, ])), write_text(as_lines(clean[4:6, ]))), paths)
  expect_reads_as(paths)
  expect_reads_as(file.path(folder, "*.csv"), cache_dir = folder)
  expect_identical(list.files(folder), basename(paths))
  expect_error(blb_csv("echo y,x"), "no file", class = "blb_error_argument")
  expect_error(blb_csv(folder), "pattern", class = "blb_error_argument")
})

test_that("what is no table, and bad arguments, are refused by name", {
  withr::local_seed(1)
  path <- write_text(as_lines())
  expect_data_error(blb(y ~ k, blb_csv(write_text("", ""))), "empty")
  expect_data_error(blb(y ~ k, blb_csv(write_text("y,k"))), "no rows")
  expect_data_error(blb(y ~ Town, blb_csv(path)), "no column `Town` among .*`town`")
  expect_data_error(blb(y ~ k, blb_csv(write_text(c("y,k,k", "1,2,3")))), "more than one .* `k`")
  expect_data_error(read_back(write_text("PAR1\x15")), "Parquet")
  expect_data_error(read_back(path, encoding = "nonesuch"), "nonesuch")
  bad <- list(sepp = ";", sep = ";;", dec = "x", skip = -1, colClasses = "factor", chunk_bytes = 0)
  for (name in names(bad)) {
    expect_error(do.call(blb_csv, c(path, bad[name])), name, class = "blb_error_argument")
  }
  expect_output(print(blb_csv(path)), basename(path))
})
