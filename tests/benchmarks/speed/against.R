# Usage, from this folder: Rscript against.R OLD_LIBRARY NEW_LIBRARY ROUNDS [CASE...]
# Compares two installed copies of the R package. For each case of the speed benchmark and of the
# study of statistics, it prints the largest gap between their replicates for one seed, in standard
# errors, and the new time over the old.

source("../../../examples/paper/import.R")
arguments <- commandArgs(trailingOnly = TRUE)
makers <- lapply(import("cases.R")$cases, `[[`, "make")
for (file in c("statistics", "real-statistics", "subgroup-statistics", "held-out-statistics")) {
  cases <- import(sprintf("../../studies/%s.R", file))$cases
  makers <- c(makers, if (is.function(cases)) cases(Sys.getenv("BLB_DATA")) else cases)
}
if (length(arguments) > 3L) makers <- makers[arguments[-(1:3)]]

fit <- function() {
  case <- get("case", globalenv())
  gc()
  started <- Sys.time()
  found <- suppressMessages(suppressWarnings(
    if (!is.null(case$job)) {
      case$job(seed = 1)
    } else if (is.null(case$statistic)) {
      blb::blb(case$formula, case$data, family = case$family, cluster = case$cluster, seed = 1)
    } else {
      rows <- if (is.null(case$rows)) case$data else case$rows
      given <- list(rows, case$statistic, cluster = case$cluster, seed = 1)
      do.call(blb::blb_stat, c(given, case$arguments))
    }
  ))
  list(seconds = as.double(Sys.time() - started, "secs"), replicates = blb::blb_replicates(found))
}

for (name in names(makers)) {
  set.seed(1L)
  case <- makers[[name]]()
  sessions <- lapply(arguments[1:2], function(library) {
    session <- callr::r_session$new(callr::r_session_options(libpath = c(library, .libPaths())))
    session$run(function(case) is.null(assign("case", case, globalenv())), list(case))
    session
  })
  runs <- replicate(as.integer(arguments[[3L]]), lapply(sessions, function(own) own$run(fit)))
  for (session in sessions) session$close()
  old <- runs[[1L]]$replicates
  new <- runs[[2L]]$replicates
  errors <- rep(apply(old, 2L, sd, na.rm = TRUE), each = nrow(old))
  alike <- identical(is.na(old), is.na(new))
  gap <- if (alike) max(0, abs(new - old) / errors, na.rm = TRUE) else Inf
  seconds <- apply(matrix(vapply(runs, `[[`, 0, "seconds"), 2L), 1L, min)
  ratio <- seconds[[2L]] / seconds[[1L]]
  cat(sprintf("%-44s gap %7.1e  %6.2f s  times %.2f\n", name, gap, seconds[[1L]], ratio))
}
