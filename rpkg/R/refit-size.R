# Chooses a subset size that is enough for a model.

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
  sizes <- drop(rowsum(rep_len(root^2, length(strata)), strata))
  means <- rowsum(influence * root, strata) / sizes
  (influence - root * means[strata, , drop = FALSE]) * sqrt(sizes / pmax(1, sizes - 1))[strata]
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
  if (free) {
    list(b = grown_size(pilot(settings[["b"]]), sandwich, pilot, units) %||% settings[["b"]])
  } else if (task$influence$exact) {
    astray <- strays(pilot(settings[["b"]]), sandwich, warning_tolerance)
    list(notices = small_b_notices(astray, settings$estimate))
  }
}

can_pilot <- function(task, settings, units) {
  length(task$influence$columns) == length(settings$estimate) && wants_guides(task, settings) &&
    !settings$one_pass && !isTRUE(settings[["b"]] >= units)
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
