rows <- example_rows(30000)

test_that("one seed gives identical fits on 1, 2 and 7 threads", {
  runs <- list(
    function(...) blb(event ~ x + f, rows, s = 5, family = binomial, ...),
    function(...) blb(y ~ x * g, rows, s = 1, r = 300, sampling = "uniform", ...),
    function(...) blb(count ~ x, rows, s = 3, family = poisson, cluster = 1:30000 %/% 7, ...),
    function(...) blb(y ~ x, rows, s = 2, r = 30, method = "bootstrap", ...),
    function(...) blb_stat(rows[c("x", "y")], "median", ...),
    function(...) blb_stat(rows$y, weighted_mean, s = 3, ...)
  )
  for (run in runs) {
    fits <- lapply(c(1, 2, 7), function(count) resampled(quietly(run(seed = 1, threads = count))))
    expect_length(unique(lapply(fits, `[[`, "result")), 1L)
  }
})

test_that("fits under mclapply() work after a threaded fit", {
  withr::local_seed(1)
  skip_on_os("windows")
  # In a process of its own, so that a hang is a failure.
  covariances <- callr::r(function(rows) {
    fit <- function(seed) {
      vcov(blb::blb(event ~ x + f, rows, family = binomial, seed = seed, threads = 2))
    }
    list(here = lapply(1:2, fit), forked = parallel::mclapply(1:2, fit, mc.cores = 2))
  }, list(rows), timeout = 120)
  expect_identical(covariances$forked, lapply(covariances$here, finite))
})

build_blas_probe <- function(folder) {
  file.copy(testthat::test_path("fixtures", "blas_threads.c"), folder)
  callr::rcmd("SHLIB", "blas_threads.c", wd = folder, fail_on_status = TRUE)
  file.path(folder, paste0("blas_threads", .Platform$dynlib.ext))
}

test_that("Ctrl-C ends a long fit, and leaves R and its BLAS as they were", {
  withr::local_seed(1)
  skip_on_os("windows")
  interrupted <- function(rows, probe) {
    dyn.load(probe)
    blas_threads <- function() .C("blas_threads", 0L)[[1L]]
    fit <- function(...) blb::blb(event ~ x + f, rows, family = binomial, seed = 1, ...)
    before <- list(blas_threads(), vcov(fit()))
    # Each of these would take many minutes.
    long_runs <- c(
      function() fit(b = 30000, s = 2, r = 1e6),
      function() blb::blb_stat(rows$y, "median", b = 30000, s = 2, r = 1e7),
      function() blb::blb_stat(rows$y, function(data, w) sum(w * data), s = 1000, r = 1e4)
    )
    stopped <- vapply(long_runs, function(run) {
      system(paste0("(sleep 0.5; kill -INT ", Sys.getpid(), ")"), wait = FALSE)
      isTRUE(tryCatch(run(), interrupt = function(condition) TRUE))
    }, NA)
    list(stopped = stopped, before = before, after = list(blas_threads(), vcov(fit())))
  }
  outcome <- callr::r(interrupted, list(rows, build_blas_probe(withr::local_tempdir())),
    env = c(callr::rcmd_safe_env(), OPENBLAS_NUM_THREADS = "2"), timeout = 60
  )
  expect_identical(outcome$stopped, rep(TRUE, 3L))
  expect_identical(outcome$after, lapply(outcome$before, finite))
})

in_fresh_process <- function(file, use) {
  callr::r(function(file, use) lapply(readRDS(file)$fits, use), list(file, use))
}

test_that("a saved fit works in a fresh process", {
  withr::local_seed(1)
  fits <- local(envir = new.env(parent = globalenv()), list(
    blb::blb(breaks ~ wool + tension, warpbreaks, s = 2, family = poisson, seed = 1),
    blb::blb_stat(faithful, function(data, w) weighted.mean(data[[1L]], w), s = 2, r = 40, seed = 1)
  ))
  file <- withr::local_tempfile(fileext = ".rds")
  saveRDS(list(fits = lapply(fits, resampled)), file)
  expect_equal(in_fresh_process(file, use_every_method), lapply(fits, use_every_method))
})

test_that("fits saved by each version give what they gave then", {
  withr::local_seed(1)
  files <- list.files(test_path("fixtures"), "^fits-.*rds$", full.names = TRUE)
  expect_length(files, 7L)
  for (file in files) {
    expect_equal(in_fresh_process(file, use_every_method), readRDS(file)$answers)
  }
})

# As if a later version had none of the functions that a stored closure calls.
without_blb_functions <- function(x) {
  if (typeof(x) == "closure" && identical(topenv(environment(x)), asNamespace("blb"))) {
    environment(x) <- emptyenv()
  } else if (is.list(x)) {
    x <- `attributes<-`(lapply(unclass(x), without_blb_functions), attributes(x))
  }
  x
}

test_that("every kind of fit that a version saved runs again, without that version's functions", {
  for (version in c("1.1.0", "1.2.0", "1.3.0")) {
    saved <- readRDS(test_path("fixtures", paste0("kinds-", version, ".rds")))
    # The kinds that 1.3 stores in a new way are all stored alike.
    kinds <- if (version == "1.3.0") c("tobit", "in_basis", "mlm") else names(saved$fits)
    for (kind in kinds) {
      found <- run_again(without_blb_functions(saved$fits[[kind]]))
      # Another BLAS stops an iteration elsewhere.
      expect_equal(found, saved$answers[[kind]], tolerance = 1e-3, info = paste(version, kind))
    }
  }
})

test_that("a saved fit holds nothing of blb's, and no function of a model's package", {
  withr::local_seed(1)
  fits <- local(envir = new.env(parent = globalenv()), list(
    blb::blb_model(AER::tobit(pmax(mpg, 15) ~ wt, 15, data = mtcars), s = 1, r = 20),
    blb::blb_model(nnet::multinom(tension ~ breaks, warpbreaks, trace = FALSE), s = 1, r = 20),
    blb::blb(mpg ~ wt, mtcars, family = quasi("log", "mu"), s = 1, r = 20),
    blb::blb_rq(mpg ~ wt, mtcars), blb::blb_compare(blb::blb_stat(faithful, "mean"))
  ))
  file <- withr::local_tempfile()
  saveRDS(fits, file)
  loaded <- callr::r(function(file) list(readRDS(file), loadedNamespaces())[[2L]], list(file))
  expect_length(intersect(loaded, c("blb", "AER", "nnet")), 0L)
  fits[[1L]]$task$arguments$recipe$version <- 4L
  fits[[1L]]$fingerprint <- NULL
  expect_error(run_again(fits[[1L]]), "later version", class = "blb_error_format")
})

test_that("a damaged fit, or one from a later version, is refused", {
  fit <- blb(mpg ~ wt, mtcars, s = 2, seed = 1)
  expect_error(vcov(`$<-`(fit, "format", 2L)), "later version", class = "blb_error_format")
  fit$result[[200L]] <- !fit$result[[200L]]
  expect_error(summary(fit), class = "blb_error_format")
})

test_that("the progress bar waits, draws and clears itself, and is off in scripts", {
  drawn <- function(bar) {
    capture.output(type = "message", {
      run_design(
        list(rows = 30000, terms = list(list(rows$y))),
        built_in_statistic(list(statistic = "mean")), bar
      )
      bar$clear()
    })
  }
  expect_match(drawn(progress_bar(0, 0)), "Resampling \\[=+\\] 2000/2000.*\r +\r?$")
  expect_length(drawn(progress_bar(delay = 1e6)), 0L)
  expect_identical(blb_control()$progress, interactive())
  with_bar <- blb(y ~ x, rows, seed = 1, control = blb_control(progress = TRUE))
  expect_identical(with_bar$result, resampled(blb(y ~ x, rows, seed = 1))$result)
})
