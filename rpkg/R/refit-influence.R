# Each row's influence on a model's entries, and the subset size that it shows to be enough.

sandwich_influence <- function(model) {
  scores <- as.matrix(sandwich::estfun(model))
  scores %*% sandwich::bread(model) / nrow(scores)
}

# NULL if there is none. It is `exact` if refits bear it out. Otherwise it still serves to draw rows
# and to match resamples, neither of which needs it to be right.
model_influence <- function(full, rows) {
  influence <- tryCatch(
    suppressWarnings(as.matrix(full$recipe$kind$influence(full$model))),
    error = function(error) NULL
  )
  if (NROW(influence) != length(full$weights)) {
    return(NULL)
  }
  known <- !is.na(full$recipe$entries)
  if (ncol(influence) == length(known)) influence <- influence[, known, drop = FALSE]
  if (!all(is.finite(influence))) {
    return(NULL)
  }
  exact <- ncol(influence) == sum(known) && predicts_refits(influence, full, known)
  at <- if (exact) which(known) else seq_len(ncol(influence))
  columns <- rep(list(numeric(nrow(rows$data))), if (exact) length(known) else length(at))
  fitted <- (rows$weights %||% 1) > 0
  for (j in seq_along(at)) columns[[at[[j]]]][fitted] <- influence[, j] / full$weights
  list(columns = setNames(columns, paste("influence", seq_along(columns))), exact = exact)
}

# The weights change by this share, so that an entry moves by about that of a standard error.
probe_step <- 0.1
probe_count <- 4L
probe_tolerance <- 0.1

predicts_refits <- function(influence, full, known) {
  entries <- function(model) entries_of(model, full$recipe)[known]
  # Signs that look random, and leave the user's random numbers alone.
  changes <- probe_step * sign(sin(outer(seq_along(full$weights)^1.5, seq_len(probe_count))))
  moves <- apply(changes, 2L, function(change) {
    moved <- function() entries(refit(full$recipe, full$rows, full$weights * (1 + change)))
    tryCatch(moved(), error = function(error) NA) - entries(full$model)
  })
  expected <- crossprod(influence, changes)
  error <- sqrt(rowSums((moves - expected)^2) / rowSums(expected^2))
  isTRUE(all(error < probe_tolerance))
}

# The influence of each unit that is resampled, about its stratum's mean.
unit_influence <- function(task, settings) {
  w <- task$weights %||% 1
  counted <- isTRUE(settings$freq) && is.null(task$cluster)
  influence <- do.call(cbind, task$influence$columns) * if (counted) sqrt(w) else w
  strata <- group_codes(task$strata)
  if (!is.null(task$cluster)) {
    cluster <- group_codes(task$cluster)
    influence <- rowsum(influence, cluster)
    strata <- strata[a_row_of_each(cluster)]
  }
  if (is.null(strata)) {
    return(influence)
  }
  root <- if (counted) sqrt(w) else 1
  means <- rowsum(influence * root, strata) / drop(rowsum(rep_len(root^2, length(strata)), strata))
  influence - root * means[strata, , drop = FALSE]
}

# A subset can be too small for a model in ways that its rows' influence does not show: an
# instrument is weaker in it, and a risk set thinner. Short runs then stray from the sandwich, so b
# is raised until they agree with it or with each other. Gives `b`, and `notices` of one too small.
model_subset_size <- function(task, rows, settings, backend) {
  if (settings$method != "blb" || identical(settings[["b"]], "auto")) {
    return(NULL)
  }
  units <- if (is.null(task$cluster)) nrow(rows$data) else max(group_codes(task$cluster))
  free <- is.null(settings[["b"]]) && is.null(settings$gamma)
  # The library's rule counts the entries of a statistic, and not the model's.
  least <- min(units, 100 * length(settings$estimate))
  if (free && least > units^0.7) settings$b <- least
  if (!can_pilot(task, settings, units)) {
    return(list(b = settings[["b"]]))
  }
  sandwich <- sandwich_errors(unit_influence(task, settings))
  pilot <- function(b) pilot_errors(task, rows, replace(settings, "b", list(b)), backend)
  found <- pilot(settings[["b"]])
  if (!free) {
    return(list(notices = small_b_notices(strays(found, sandwich, warning_tolerance), settings$estimate)))
  }
  list(b = grown_size(found, sandwich, pilot, units) %||% settings[["b"]])
}

can_pilot <- function(task, settings, units) {
  isTRUE(task$influence$exact) && wants_guides(task, settings) && !settings$one_pass &&
    !isTRUE(settings[["b"]] >= units)
}

# Any bootstrap departs from the sandwich by about one over the number of units that an entry rests
# on, which is its `slack`.
sandwich_errors <- function(influence) {
  variance <- colSums(influence^2)
  list(se = sqrt(variance), slack = 1.5 * colSums(influence^4) / variance^2)
}

pilot_tolerance <- 0.04
warning_tolerance <- 0.1

# Subsets that disagree with each other count too, as they may match the sandwich by luck. An entry
# without a standard error strays, unless it is aliased.
strays <- function(found, expected, tolerance) {
  gap <- sqrt((found$se / expected$se - 1)^2 + found$noise^2)
  !is.na(expected$slack) & !(gap <= tolerance + expected$slack) %in% TRUE
}

# NULL if the first size will do.
grown_size <- function(found, sandwich, pilot, units) {
  b <- NULL
  astray <- strays(found, sandwich, pilot_tolerance)
  while (any(astray)) {
    b <- min(3 * found$b, units)
    if (b == units) break
    smaller <- list(se = found$se, slack = 0)
    found <- pilot(b)
    astray <- strays(found, sandwich, pilot_tolerance) & strays(found, smaller, pilot_tolerance)
  }
  b
}

# Matching makes a few resamples for each entry enough.
pilot_errors <- function(task, rows, settings, backend) {
  settings[c("s", "r", "studentize")] <- list(20, 5 + ceiling(length(settings$estimate) / 2), FALSE)
  settings$precision <- NULL
  run <- run_statistic(task, rows$data, settings, backend)
  fit <- structure(new_fit(run$result, NULL, settings), class = "blb")
  diagnostics <- blb_diagnostics(fit)
  list(b = fit$b, se = diagnostics$se, noise = diagnostics$mc_error)
}

small_b_notices <- function(astray, estimate) {
  terms <- names(estimate)[astray]
  text <- paste0(
    "`b` may be too small for this model: the standard errors of ", quoted(terms, "`"), " stray ",
    "from the full data's sandwich. Raise `b`, or leave it out to have it chosen."
  )
  if (any(astray)) list(list(kind = "small_b", warning = TRUE, text = text, terms = terms))
}
