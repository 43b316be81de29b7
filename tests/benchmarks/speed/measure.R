# A measurement is a named vector that starts with seconds and megabytes.

megabytes <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
}

seconds_for <- function(work) {
  start <- Sys.time()
  force(work)
  as.numeric(Sys.time() - start, units = "secs")
}

# After a fork, OpenBLAS starts its threads anew on first use, and they spin for a while. A user's
# session is long past that.
settle_blas <- function() {
  crossprod(diag(200L), diag(200L) + 1)
  Sys.sleep(0.2)
}

# Freed memory that is still resident would be used again without showing in the peak.
release_freed_memory <- Rcpp::cppFunction(
  "void release() { malloc_trim(0); }",
  includes = "#include <malloc.h>", env = new.env()
)

# In a forked process, so that no contender finds memory that another left warm. `work` may return
# further figures, and its own `seconds` if it scales them up.
in_r <- function(work) {
  figures <- parallel::mccollect(parallel::mcparallel({
    settle_blas()
    release_freed_memory()
    cat("5", file = "/proc/self/clear_refs") # forgets the peak so far
    before <- megabytes("VmRSS")
    seconds <- seconds_for(more <- work())
    all <- c(seconds = seconds, megabytes = megabytes("VmHWM") - before)
    replace(all, names(more), more)
  }))[[1L]]
  if (!is.numeric(figures)) stop("A contender failed: ", figures)
  figures
}

in_python <- function(peer, data, ...) {
  path <- tempfile()
  on.exit(unlink(path))
  writeBin(as.double(unlist(data, use.names = FALSE)), path)
  rows <- sprintf("%d", NROW(data))
  output <- system2("python", shQuote(c("peers.py", peer, path, rows, ...)), stdout = TRUE)
  figures <- read.table(text = output)
  setNames(figures[[2L]], figures[[1L]])
}

# Of the BLAS, in flops a second, at a size that suits it. It reads its thread count as it loads.
# Not by callr, after which R fails to shut down the processes that in_r() forks.
dgemm_rate <- function(threads, order = 2000L) {
  timing <- bquote({
    options(matprod = "blas")
    x <- matrix(runif(.(order)^2), .(order))
    cat(median(replicate(3L, system.time(x %*% x)[["elapsed"]])))
  })
  seconds <- system2(
    "Rscript", "-", input = deparse(timing), stdout = TRUE,
    env = paste0("OPENBLAS_NUM_THREADS=", threads)
  )
  2 * order^3 / as.numeric(seconds)
}
