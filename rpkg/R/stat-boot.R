# A function that was written for boot::boot(), as a function of rows.

# As stat_route().
boot_route <- function(task, rows) {
  n <- NROW(rows$data)
  bind <- function(...) function(data, second) task$statistic(data, second, ...)
  statistic <- do.call(bind, task$arguments, quote = TRUE)
  strata <- rows$design$strata %||% if (task$stype == "w") rep(1L, n)
  # boot()'s second argument for the rows `at`, of data whose strata these are.
  second <- function(at, size, strata) {
    if (task$stype == "i") {
      return(at)
    }
    counts <- as.double(tabulate(at, size))
    if (task$stype == "f") counts else counts / tabulate(strata[at], max(strata))[strata]
  }
  data <- lent(rows$data)
  in_place <- function(at) statistic(data, second(at, n, strata))
  ids <- identifier_columns(task, rows)
  pick <- row_picker(data, ids)
  apart <- function(at, copies = NULL) {
    statistic(pick(at, copies, TRUE), second(seq_along(at), length(at), strata[at]))
  }
  # Frequencies are as long as the data, which would make a part cost as much as the whole. But a
  # function that also uses a vector from elsewhere needs all rows in their places.
  delayedAssign("needs_places", with_own_seed(1, {
    some <- sort(sample.int(n, ceiling(n / 3)))
    same <- function(form) with_own_seed(1, attempt(form(some)))
    !isTRUE(all.equal(same(apart) %||% NA, same(in_place)))
  }))
  value_of <- function(at, copies) {
    relabelled <- !is.null(copies) && length(ids) > 0L
    small <- task$stype != "i" && 3 * length(at) < n && !needs_places
    if (relabelled || small) apart(at, copies) else in_place(at)
  }
  list(
    full = function(given) named_value(call_user(in_place(seq_len(n)))),
    on_set = function(like) {
      function(at, copies, trial) entries_like(value_of(at, copies), like, reorders = FALSE)
    },
    flags = list(plain_strata = TRUE, by_place = task$stype == "i")
  )
}
