# A source gives the fit that its rows would give in memory.

rows <- source_rows()
rows$id <- paste0("c", (seq_len(3000) * 7) %% 400)
rows$x[c(5, 1500, 2999)] <- NA
rows$g[c(5, 77)] <- NA
con <- local_database(rows, teardown_env())
sources <- list(
  csv = blb_csv(write_rows(rows), chunk_bytes = 70000),
  dbi = blb_dbi(con, "SELECT * FROM rows", chunk_rows = 1100),
  chunks = in_chunks(rows)
)

for (kind in names(sources)) {
  test_that(paste("models from", kind, "are those from memory"), {
    fits <- list(
      function(data) small_fit(event ~ x * g + f, data, family = binomial),
      function(data) small_fit(y ~ x + f, data, cluster = ~id),
      function(data) {
        quietly(blb(count ~ log(z) + f + offset(log(w)), data,
          s = 3, r = 30, family = poisson, weights = w, subset = x > -1, strata = ~g, seed = 1
        ))
      }
    )
    for (fit in fits) expect_same_fit(fit(sources[[kind]]), fit(rows))
    all_but_id <- lapply(list(sources[[kind]], rows), function(data) {
      fit <- small_fit(y ~ . - id, data, sampling = "uniform")
      predict(fit, transform(tail(rows), id = "new"), se.fit = TRUE)
    })
    expect_equal(all_but_id[[1L]], all_but_id[[2L]], tolerance = 1e-3)
  })

  test_that(paste("statistics from", kind, "are those from memory"), {
    slope <- function(data, w) {
      stopifnot(is.character(data$f), !anyNA(data))
      c(slope = sum(w * data$x * data$y) / sum(w * data$x^2), late = sum(w[data$f == "last"]))
    }
    fit <- function(data, ...) small_stat(data, slope, na.rm = TRUE, ...)
    expect_same_fit(fit(sources[[kind]]), fit(rows, estimate = FALSE))
    known <- function(data) fit(data, estimate = c(0.5, 150), cluster = ~id)
    expect_equal(confint(known(sources[[kind]])), confint(known(rows)))
  })
}

test_that("a fit from a source is glm()'s, with a level first seen in the last chunk", {
  fit <- small_fit(event ~ x + f, sources$csv, family = binomial)
  reference <- glm(event ~ x + f, binomial, rows, control = list(epsilon = 1e-12))
  expect_equal(coef(fit), coef(reference), tolerance = 1e-6)
  expect_equal(predict(fit, tail(rows)), predict(reference, tail(rows)), tolerance = 1e-6)
  expect_output(print(summary(fit)), "3 rows dropped")
  expect_error(residuals(fit), class = "blb_error_unavailable")
  expect_length(list.files(tempdir(), "^blb-cache"), 0L)
})

test_that("subsets that take turns in memory give the same fit, in more passes", {
  together <- small_fit(y ~ x + f, sources$csv)
  in_turns <- small_fit(y ~ x + f, sources$csv, control = blb_control(memory_limit = 1e5))
  expect_gt(in_turns$passes, together$passes)
  expect_identical(vcov(in_turns), vcov(together))
})

test_that("built-in statistics take the selected columns", {
  withr::local_seed(1)
  source <- blb_csv(sources$csv$paths, select = c("y", "z"), chunk_bytes = 70000)
  for (statistic in c("mean", "correlation", "median")) {
    expect_same_fit(small_stat(source, statistic), small_stat(rows[c("y", "z")], statistic))
  }
  expect_equal(coef(small_stat(source, "mean")), colMeans(rows[c("y", "z")]))
  expect_data_error(blb_stat(sources$csv, "mean", na.rm = TRUE), "needs numbers")
})

test_that("terms that depend on their own row are right, however the rows are sorted", {
  sorted <- rows[order(rows$f, rows$count), ]
  shift <- 2
  formulas <- c(
    y ~ relevel(factor(f), "last") + factor(pmin(count, 3) * 4),
    y ~ poly(z, 2, raw = TRUE) + scale(w, 1, 2) + I(x + shift) + cut(z, c(0, 2, 3)),
    y ~ splines::ns(z, knots = 2, Boundary.knots = c(1, 3)) + substr(f, 1, 1) + I(x > 0),
    y ~ C(factor(f), sum) + ordered(g) - 1,
    y ~ interaction(f, g)
  )
  for (formula in formulas) {
    expect_same_fit(small_fit(formula, in_chunks(sorted, 700)), small_fit(formula, sorted))
  }
  counts <- function(data) {
    quietly(blb(cbind(event, count) ~ x, data,
      s = 2, r = 30, family = binomial, weights = ceiling(w), seed = 1
    ))
  }
  sorted <- rows[order(rows$event + rows$count), ]
  expect_same_fit(counts(in_chunks(sorted, 300)), counts(sorted))
})

test_that("terms that depend on other rows are refused by name", {
  withr::local_seed(1)
  terms <- c(
    "poly(z, 2)", "scale(z)", "splines::ns(z, df = 3)", "I(z - mean(z))", "cut(z, 3)", "rank(z)",
    "I(z > median(z))", "pmin(z, quantile(z, 0.999))", "ave(z, f)", "as.numeric(factor(f))",
    "ifelse(is.na(x), mean(x, na.rm = TRUE), x)", "c(NA, head(z, -1))", "reorder(f, z)"
  )
  for (term in terms) {
    expect_data_error(blb(reformulate(term, "y"), sources$chunks), paste0("`", term, "` depends"),
      fixed = TRUE
    )
  }
  expect_data_error(blb(y ~ z, sources$csv, weights = w / sum(w)), "w/sum(w)", fixed = TRUE)
  by_level <- split(rows, rows$f)
  one_level_each <- blb_chunks(function(i) if (i <= 4) by_level[[i]])
  expect_data_error(blb(y ~ as.numeric(factor(f)), one_level_each), "depends on other rows")
  outside <- rnorm(1000)
  expect_data_error(blb(y ~ I(z * outside), sources$chunks), "outside")
  expect_data_error(blb(y ~ outside, sources$chunks), "no column `outside`")
  expect_error(blb(y ~ z, sources$csv, cluster = rows$id), "formula", class = "blb_error_argument")
  expect_error(blb(y ~ z, sources$csv, family = quasi()), "memory", class = "blb_error_argument")
})

test_that("levels and types are settled over chunks that disagree", {
  withr::local_seed(1)
  sorted <- rows[order(rows$f, decreasing = TRUE), ]
  sorted$z[1:600] <- NA
  sorted$w <- c(rep(1, 1200), sorted$w[-(1:1200)])
  own_types <- in_chunks(sorted, 600, function(part) type.convert(part, as.is = FALSE))
  expect_same_fit(small_fit(y ~ f + w + z, own_types), small_fit(y ~ f + w + z, sorted))
  kept <- transform(rows, f = factor(f, c("c", "unused", "last", "a", "b")))
  expect_same_fit(small_fit(y ~ f, in_chunks(kept)), small_fit(y ~ f, kept))
  as_factor <- small_fit(factor(g) ~ x, rows, family = binomial)
  expect_equal(coef(small_fit(g ~ x, sources$csv, family = binomial)), coef(as_factor))
  stray <- in_chunks(rows, 1000, function(part) {
    if (part$f[[1000]] == "last") part$z[[7]] <- "n.d."
    part
  })
  expect_data_error(blb(y ~ z, stray), "`z` holds text in chunk 3, but numbers before.*n.d.")
})

test_that("a function may count chunks, rewind, or give them only once", {
  withr::local_seed(1)
  reference <- small_fit(y ~ x + f, rows)
  given <- 0
  once <- function() if ((given <<- given + 1) <= 4) rows[(1:3000 - 1) %/% 1000 == given - 2, ]
  expect_same_fit(small_fit(y ~ x + f, blb_chunks(once)), reference)
  rewinding <- function(reset) if (reset) given <<- 0 else once()
  expect_same_fit(small_fit(y ~ x + f, blb_chunks(rewinding)), reference)
  expect_error(blb(y ~ x, blb_chunks(function(i) stop("disk on fire"))), "disk on fire")
  expect_error(blb(y ~ x, blb_chunks(function(i) 1:3)), "data frame", class = "blb_error_callback")
  expect_data_error(blb(y ~ x, blb_chunks(function(i) NULL)), "no rows")
  expect_data_error(blb(y ~ x, in_chunks(transform(rows, x = NA))), "`x` lacks 3,000")
})

test_that("a source that changes between passes is an error", {
  withr::local_seed(1)
  noisy <- function(i) if (i <= 2) transform(rows, y = y + rnorm(3000))
  passes <- 0
  shrinking <- function(i) if (i <= 3 - ((passes <<- passes + (i == 1)) > 1)) rows
  expect_data_error(blb(y ~ x, blb_chunks(noisy)), "changed between passes")
  expect_data_error(blb(y ~ x, blb_chunks(shrinking)), "changed between passes")
  mean_of_y <- function(data, w) weighted_mean(data$y, w)
  expect_data_error(blb_stat(blb_chunks(noisy), mean_of_y), "changed between passes")
  expect_identical(nobs(small_fit(y ~ z, blb_chunks(noisy, cache = TRUE))), 6000L)
})

test_that("one pass asks for each chunk once, and says that there is no estimate", {
  counting <- blb_chunks(function(i) {
    asked <<- c(asked, i)
    if (i <= 3) rows[(i - 1) * 1000 + 1:1000, ]
  })
  control <- blb_control(one_pass = TRUE)
  for (formula in c(y ~ x + z, y ~ x + g)) {
    asked <- integer()
    expect_message(
      fit <- blb(formula, counting, s = 3, sampling = "uniform", seed = 1, control = control),
      class = "blb_message_no_estimate"
    )
    expect_identical(asked, 1:4)
    expect_equal(fit$passes, 1)
    expect_same_fit(fit, quietly(update(fit, data = rows)))
    expect_error(confint(fit), class = "blb_error_unavailable")
  }
})

test_that("one pass, which cannot draw by influence, does not advise it", {
  rows$rare <- seq_len(nrow(rows)) <= 3
  advice <- function(one_pass) {
    control <- blb_control(one_pass = one_pass)
    fit <- quietly(blb(y ~ rare, rows, b = 200, sampling = "uniform", seed = 1, control = control))
    paste(vapply(fit$notices, `[[`, "", "text"), collapse = " ")
  }
  expect_match(advice(FALSE), "or use influence sampling")
  expect_match(advice(TRUE), "rare levels, or raise b")
})

test_that("a query's parameters stay values, and its faults are reported", {
  withr::local_seed(1)
  query <- "SELECT y, x FROM rows WHERE f <> ?"
  fit <- function(value) small_fit(y ~ x, blb_dbi(con, query, params = list(value)))
  expect_same_fit(fit("a"), small_fit(y ~ x, rows[rows$f != "a", ]))
  expect_identical(nobs(fit("a' AND f = 'b")), 2997L)
  expect_data_error(blb(y ~ x, blb_dbi(con, "SELECT * FROM absent")), "no such table")
  expect_data_error(blb(y ~ x, blb_dbi(con, "SELECT * FROM rows WHERE 0")), "no rows")
  mixed <- "SELECT y, CASE WHEN rowid = 2000 THEN 'oops' ELSE z END AS z FROM rows"
  expect_data_error(blb(y ~ z, blb_dbi(con, mixed, chunk_rows = 1500)), "`z` mixes.* 1,501 and")
  expect_data_error(blb(y ~ z, blb_dbi(con, mixed, chunk_rows = 1999)), "`z` mixes")
  large <- blb_dbi(con, "SELECT y, rowid * 1000000 AS k FROM rows", chunk_rows = 1500)
  expect_same_fit(small_fit(y ~ k, large), small_fit(y ~ k, cbind(rows, k = 1:3000 * 1e6)))
  long_ids <- blb_dbi(con, "SELECT y, 900000000000000000 + rowid AS id FROM rows")
  expect_data_error(suppressWarnings(blb(y ~ 1, long_ids, cluster = ~id)), "too many digits")
  expect_silent(DBI::dbGetQuery(con, "SELECT 1"))
  expect_error(blb_dbi("file.sqlite", query), "`con`", class = "blb_error_argument")
})

test_that("a column of long whole numbers and fractions is refused with the cast that mends it", {
  con <- local_database(data.frame(unused = 1))
  DBI::dbExecute(con, "CREATE TABLE sums (amount NUMERIC)")
  amounts <- rep(c(5000000000, 5547114027.3), 50)
  DBI::dbExecute(con, "INSERT INTO sums VALUES (?)", list(amounts))
  mean_of <- function(column) small_stat(blb_dbi(con, paste("SELECT", column, "FROM sums")), "mean")
  refusal <- expect_data_error(mean_of("amount"), "whole numbers and fractions")
  cast <- regmatches(refusal$message, regexpr("CAST\\(.*\\)", refusal$message))
  expect_equal(unname(coef(mean_of(cast))), mean(amounts), tolerance = 1e-13)
})

test_that("a tar archive is refused as one, and can be unpacked", {
  withr::local_dir(withr::local_tempdir())
  data.table::fwrite(rows[c("x", "y")], "rows.csv")
  for (compression in c("none", "gzip", "bzip2", "xz")) {
    utils::tar("rows.csv.tar.gz", "rows.csv", compression, tar = "internal")
    expect_data_error(small_fit(y ~ x, blb_csv("rows.csv.tar.gz")), "tar archive.*untar")
  }
  utils::untar("rows.csv.tar.gz", exdir = "out")
  expect_same_fit(small_fit(y ~ x, blb_csv("out/rows.csv")), small_fit(y ~ x, rows))
})

test_that("a cache that is emptied during the fit is named as the cause", {
  folder <- withr::local_tempdir()
  for (gone in c("*", "*/*")) {
    for (at in c(2, 4)) {
      chunks <- blb_chunks(cache = TRUE, cache_dir = folder, function(i) {
        if (i == at) unlink(file.path(folder, gone), recursive = TRUE)
        if (i <= 3) rows[1000 * (i - 1) + 1:1000, ]
      })
      expect_data_error(suppressWarnings(small_fit(y ~ x, chunks)), "was emptied .* `cache_dir`")
    }
  }
})
