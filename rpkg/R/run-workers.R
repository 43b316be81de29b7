# Hands work to the user's future plan, or does it here.

need_future <- function() {
  if (!requireNamespace("future", quietly = TRUE)) {
    stop_blb("argument", "`backend = \"future\"` needs the future package, which is not installed.")
  }
}

# Cuts `items` into one run for each worker, and gives the list of fun(run, <arguments>, threads).
# `workers` has a `backend` and `threads`. `fun` is this package's, and `arguments` are portable.
map_batches <- function(items, fun, arguments, workers) {
  if (length(items) == 0L) {
    return(list())
  }
  if (workers$backend == "threads") {
    return(list(run_batch(fun, items, arguments, workers$threads)))
  }
  count <- min(length(items), future::nbrOfWorkers())
  batches <- unname(split(items, ceiling(seq_along(items) * count / length(items))))
  hosts <- if (workers$threads == 0) worker_hosts(count)
  collect_futures(lapply(batches, function(batch) {
    list(fun = fun, batch = batch, arguments = arguments, threads = workers$threads, hosts = hosts)
  }))
}

# The machine of each worker. Only a cluster is asked: other plans run here, or get their own
# processors from a scheduler.
worker_hosts <- function(count) {
  plan <- future::plan()
  if (!inherits(plan, "cluster") || inherits(plan, "multisession")) {
    return(rep(host_name(), count))
  }
  unlist(collect_futures(rep(list(list(fun = host_name, arguments = list(), threads = 1)), count)))
}

# The workers on a machine share its processors. future sets mc.cores to 1 in a worker, to prevent
# nested processes, and availableCores() would heed that.
worker_threads <- function(hosts) {
  saved <- options(mc.cores = NULL)
  on.exit(options(saved))
  max(1, future::availableCores() %/% max(1, sum(hosts == host_name())))
}

run_batch <- function(fun, batch, arguments, threads) {
  on.exit(unmap_cache())
  # The call holds names, not values, so that no traceback or warning prints the data.
  call <- as.call(c(quote(fun), quote(batch), sapply(names(arguments), as.name), threads = threads))
  eval(call, arguments, environment())
}

# An error comes back as a value, so that what future itself raises can only be about the worker.
run_on_worker <- function(work) {
  threads <- if (work$threads == 0) worker_threads(work$hosts) else work$threads
  own <- session_settings()
  on.exit(adopt_settings(own))
  adopt_settings(work$settings %||% own)
  tryCatch(
    list(value = run_batch(work$fun, work$batch, work$arguments, threads)),
    error = function(error) list(error = error)
  )
}

start_future <- function(work) {
  # The limit guards against shipping data by accident, which this is not.
  saved <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(saved))
  work$settings <- session_settings()
  future::future(
    quote(blb_call(blb_work)),
    substitute = FALSE, envir = baseenv(), seed = NULL, label = "blb",
    globals = list(blb_call = run_on_worker, blb_work = work)
  )
}

# Every stage gives the same answer when repeated, so lost work is simply started again.
collect_futures <- function(works, attempts = 3L) {
  outcomes <- vector("list", length(works))
  pending <- seq_along(works)
  for (attempt in seq_len(attempts)) {
    futures <- lapply(works[pending], function(work) tryCatch(start_future(work), error = identity))
    outcomes[pending] <- lapply(futures, function(future) {
      if (inherits(future, "error")) future else tryCatch(future::value(future), error = identity)
    })
    lost <- vapply(outcomes, inherits, NA, "error")
    for (outcome in outcomes[!lost]) if (!is.null(outcome$error)) stop(outcome$error)
    if (!any(lost)) {
      return(lapply(outcomes, `[[`, "value"))
    }
    pending <- which(lost)
    if (attempt == 1L) cause <- conditionMessage(outcomes[[pending[[1L]]]])
  }
  stop_blb(
    "worker", "A worker was lost, and its work failed in ", attempts, " attempts, so there is no ",
    "result. Check that blb is installed on the workers and that they have enough memory, and ",
    "restart them with future::plan(). The cause was: ", cause
  )
}
