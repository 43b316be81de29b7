# The future back end, on worker processes of its own.

rows <- source_rows()
halves <- lapply(split(rows, rep(1:2, c(1200, 1800))), write_rows)
files <- blb_csv(unlist(halves), chunk_bytes = 40000)

local_plan <- function(..., envir = parent.frame()) {
  previous <- future::plan(...)
  withr::defer(future::plan(previous), envir)
}

local({
  local_plan(future::multisession, workers = 2)

  test_that("one seed gives the result that threads give", {
    fits <- list(
      function(...) small_fit(event ~ x + f, rows, family = binomial, ...),
      function(...) small_fit(y ~ x, rows, cluster = seq_len(3000) %/% 5, ...),
      function(...) small_fit(count ~ x, rows, family = quasi("log", "mu"), ...),
      function(...) quietly(blb(y ~ x, rows, s = "auto", r = "auto", seed = 1, ...)),
      function(...) small_stat(rows[c("x", "y")], "median", ...),
      function(...) small_stat(rows$y, weighted_mean, ...),
      function(...) small_stat(rows$y, "mean", weights = rows$count, freq = TRUE, ...),
      function(...) small_stat(rows[c("y", "f")], "median", by = ~f, ...),
      function(...) small_stat(rows$y, weighted_mean, by = rows$f, ...),
      function(...) small_stat(rows[c("event", "x", "z")], "auc", ...),
      function(...) blb_rq(y ~ x, rows, c(0.5, 0.9), s = 3, r = 30, seed = 1, ...),
      # These resamples are enough for the rows to be screened.
      function(...) blb_stat(rows, function(data, w) sum(w * data$y), weights = ~w, seed = 1, ...)
    )
    for (fit in fits) {
      expected <- finite(blb_replicates(fit()))
      expect_equal(blb_replicates(fit(backend = "future")), expected, tolerance = 1e-8)
    }
  })

  test_that("a statistic runs on the workers, with the objects that it names", {
    withr::defer(rm("blb_test_power", envir = globalenv()))
    assign("blb_test_power", 2, globalenv())
    raise <- function(x) x^blb_test_power
    environment(raise) <- globalenv()
    make <- function(...) function(data, w, shift) weighted.mean(raise(data$y + shift), w, ...)
    fit <- function(...) small_stat(rows, make(na.rm = TRUE), shift = 1, ...)
    expect_identical(vcov(fit(backend = "future")), vcov(fit()))
    where <- function(data, w) c(Sys.getpid(), nrow(data), sum(w * data$y))
    shipped <- small_stat(rows, where, b = 200, sampling = "uniform", backend = "future")
    seen <- fit_array(shipped, "subset_estimates")
    expect_length(setdiff(seen[, 1], Sys.getpid()), 2L)
    expect_identical(seen[, 2], rep(200, 3))
  })

  test_that("workers heed the session's zone and contrasts, and any other difference is an error", {
    withr::local_envvar(TZ = "Asia/Tokyo")
    withr::local_options(contrasts = c("contr.sum", "contr.poly"), blb.test.power = 2)
    timed <- transform(rows, t = .POSIXct(seq_along(y) * 600))
    statistics <- list(
      function(data, w) weighted.mean(data$y * (as.POSIXlt(data$t)$hour < 6), w),
      function(data, counts) coef(lm(y ~ g, data, weights = counts))
    )
    for (statistic in statistics) {
      threads <- small_stat(timed, statistic)
      expect_equal(vcov(small_stat(timed, statistic, backend = "future")), vcov(threads))
    }
    own <- function(data, w) weighted.mean(data$y^getOption("blb.test.power", 1), w)
    for (data in list(rows, files)) {
      expect_error(small_stat(data, own, backend = "future"), "other values on a worker",
        class = "blb_error_worker"
      )
    }
    withr::local_seed(1)
    random <- function(data, w) weighted.mean(data$y, w) + rnorm(1, sd = 1e-3)
    expect_length(coef(small_stat(rows, random, backend = "future")), 1L)
  })

  test_that("files are parsed and scanned by the workers", {
    withr::local_seed(1)
    here <- Sys.getpid()
    elsewhere <- function(z) if (Sys.getpid() == here && length(z) > 100) stop("read here") else z
    fit <- small_fit(event ~ elsewhere(z) + f, files, family = binomial, backend = "future")
    expect_error(small_fit(event ~ elsewhere(z) + f, files), "read here")
    here <- 0
    expect_same_fit(fit, small_fit(event ~ elsewhere(z) + f, rows, family = binomial))
    mean_of_y <- function(data, w) weighted_mean(data$y, w)
    expect_equal(
      vcov(small_stat(files, mean_of_y, backend = "future")), vcov(small_stat(rows, mean_of_y))
    )
    expect_same_fit(small_fit(y ~ f, in_chunks(rows), backend = "future"), small_fit(y ~ f, rows))
    stray <- blb_csv(write_text(c("y,x", "1,2", "2,3", "3,four")))
    expect_data_error(blb(y ~ x, stray, backend = "future"), "line 4")
  })

  test_that("an unrelated 80 MB vector is not shipped", {
    withr::local_options(future.globals.maxSize = Inf)
    sizes <- numeric()
    namespace <- environment(blb)
    record <- function(work) sizes <<- c(sizes, length(serialize(work, NULL)))
    tracer <- bquote(.(record)(work))
    suppressMessages(trace("start_future", tracer, where = namespace, print = FALSE))
    withr::defer(suppressMessages(untrace("start_future", where = namespace)))
    analyse <- function() {
      x <- numeric(1e7) # also the name of a column
      centre <- 1
      small_stat(rows$y, function(data, w) sum(w * (data - centre)), backend = "future")
      small_fit(y ~ I(x - centre), files, strata = ~g, backend = "future")
      small_fit(count ~ x, rows, family = quasi("log", "mu"), backend = "future")
    }
    analyse()
    expect_gt(length(sizes), 6L)
    expect_lt(max(sizes), 1e6)
  })

  test_that("a statistic's error and warnings come back from the workers", {
    here <- Sys.getpid()
    away <- function(signal) {
      function(data, w) {
        if (Sys.getpid() != here && all(w == w[[1]])) signal("from afar")
        sum(w * data)
      }
    }
    fit <- function(signal) {
      blb_stat(rows$y, away(signal), s = 1, sampling = "uniform", seed = 1, backend = "future")
    }
    expect_error(fit(stop), "from afar", class = "blb_error_callback")
    expect_match(capture_warnings(fit(warning)), "from afar")
  })

  test_that("files, SQLite, chunks and workers give the in-memory fit of the flights data", {
    withr::local_seed(1)
    formula <- arr_delay ~ dep_delay + distance + carrier + origin
    used <- names(reference_data("flights.csv.gz", nrows = 1)) %in% all.vars(formula)
    flights <- reference_data("flights.csv.gz", colClasses = ifelse(used, NA, "NULL"))
    fit <- function(data, ...) small_fit(formula, data, ...)
    reference <- fit(flights)
    expect_equal(coef(reference), coef(lm(formula, flights)), tolerance = 1e-8)
    file <- blb_csv(file.path(Sys.getenv("BLB_DATA"), "flights.csv.gz"), chunk_bytes = 2^22)
    con <- local_database(flights)
    expect_same_fit(fit(file), reference)
    expect_same_fit(fit(blb_dbi(con, "SELECT * FROM rows")), reference)
    expect_same_fit(fit(in_chunks(flights, 50000)), reference)
    expect_same_fit(fit(flights, backend = "future"), reference)
    expect_same_fit(fit(file, backend = "future"), reference)
  })
})

test_that("the workers on a machine share its processors, whatever mc.cores says", {
  withr::local_seed(1)
  threads <- function(workers) {
    local_plan(future::cluster, workers = rep("localhost", workers))
    given <- `environment<-`(function(batch, threads) threads, globalenv())
    hosts <- worker_hosts(workers)
    work <- list(fun = given, batch = 1, arguments = list(), threads = 0, hosts = hosts)
    # A machine of six processors, on which future has set mc.cores as its current versions do.
    run <- function(work) {
      options(mc.cores = 1L, parallelly.availableCores.methods = c("mc.cores", "system"))
      options(parallelly.availableCores.system = 6L)
      blb:::run_on_worker(work)$value
    }
    callr::r(run, list(work))
  }
  expect_identical(c(threads(1), threads(2)), c(6, 3))
})

# Ends the worker that runs it, if it can claim a file from `lives`.
fatal_statistic <- function(lives) {
  here <- Sys.getpid()
  function(data, w) {
    if (Sys.getpid() != here && any(file.remove(head(dir(lives, full.names = TRUE), 1)))) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    sum(w * data)
  }
}

test_that("a lost worker's subsets are run again, or the fit fails", {
  skip_on_os("windows")
  local_plan(future::multicore, workers = 2)
  lives <- withr::local_tempdir()
  fit <- function(...) suppressWarnings(small_stat(rows$y, fatal_statistic(lives), ...))
  file.create(file.path(lives, "1"))
  expect_identical(vcov(fit(backend = "future")), vcov(fit()))
  expect_length(list.files(lives), 0L)
  file.create(file.path(lives, 1:20))
  expect_error(fit(backend = "future"), "worker was lost", class = "blb_error_worker")
})
