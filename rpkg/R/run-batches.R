# Evaluates a function of rows on the library's batches of sets, here or on forked processes.

# Forking costs tens of milliseconds, and the copying of whatever memory a process then touches.
seconds_worth_forking <- 0.5

# `value_of(rows, copies, trial)` gives the `size` numbers of one set.
batch_evaluator <- function(value_of, size) {
  force(value_of)
  warned <- character()
  can_fork <- .Platform$OS.type == "unix" && .Platform$GUI != "AQUA"
  function(batch, sets, trial, processors, seconds) {
    work <- function(numbers) evaluate_sets(batch, numbers, value_of, size, trial)
    count <- if (can_fork && seconds > seconds_worth_forking) min(processors, sets) else 1
    shares <- parallel::splitIndices(sets, count)
    found <- with_own_seed(1, on_processes(shares, work))
    for (k in seq_along(shares)) {
      if (!is.list(found[[k]])) {
        can_fork <<- FALSE
        found[[k]] <- with_own_seed(1, work(shares[[k]]))
      }
      for (warning in found[[k]]$warnings[!names(found[[k]]$warnings) %in% warned]) warning(warning)
      warned <<- union(warned, names(found[[k]]$warnings))
      if (!is.null(found[[k]]$error)) call_user(stop(found[[k]]$error))
    }
    unlist(lapply(found, `[[`, "values"))
  }
}

# Conditions come back as values, as they must from another process.
evaluate_sets <- function(batch, numbers, value_of, size, trial) {
  found <- list(values = matrix(NA_real_, size, length(numbers)), warnings = list())
  keep <- function(warning) {
    # Thousands of calls would repeat it, each with other figures.
    kind <- gsub("[0-9]+", "", paste(":", substr(conditionMessage(warning), 1L, 200L)))
    if (!trial && is.null(found$warnings[[kind]])) found$warnings[[kind]] <<- warning
    tryInvokeRestart("muffleWarning")
  }
  done <- 0L
  go_on <- function() {
    while (done < length(numbers)) {
      done <<- done + 1L
      set <- .Call(C_batch_rows, batch, numbers[[done]])
      set.seed(set$seed)
      found$values[, done] <<- value_of(set$rows, set$copies, trial)
    }
  }
  while (done < length(numbers) && (trial || is.null(found$error))) {
    found$error <- tryCatch(
      withCallingHandlers(go_on(), warning = keep, message = muffle_message),
      error = function(error) if (!trial) error
    )
  }
  found
}

# The first share is done here. Another's is NULL if its process dies or hangs, as one does that
# uses OpenMP after its parent has.
on_processes <- function(shares, work, patience = 10) {
  if (length(shares) == 1L) {
    return(lapply(shares, work))
  }
  fork <- function(share) parallel::mcparallel(work(share), mc.set.seed = FALSE)
  jobs <- lapply(shares[-1L], fork)
  names(jobs) <- ids <- vapply(jobs, function(job) as.character(job$pid), "")
  on.exit({
    for (job in jobs) tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(jobs))
  })
  clock <- function() proc.time()[["elapsed"]]
  started <- clock()
  found <- list(here = work(shares[[1L]]))
  due <- clock() + patience * (1 + clock() - started)
  while (length(jobs) > 0L && clock() < due) {
    ended <- suppressWarnings(parallel::mccollect(jobs, wait = FALSE, timeout = 0.1))
    found[names(ended)] <- ended
    jobs[names(ended)] <- NULL
  }
  unname(found[c("here", ids)])
}
