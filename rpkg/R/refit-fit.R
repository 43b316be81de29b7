# From a model, by way of its refits, to a fit.

refitted_fit <- function(model, request, settings) {
  found <- read_model(model, request)
  if (is.null(request$statistic) && length(model_entries(model)) == 0L) {
    stop_blb("argument", "The model has no coefficients, so give a `statistic` of it.")
  }
  weighted <- goes_by_weights(model, found, request, settings)
  # A weight cannot make scale() count a row twice.
  frozen <- if (weighted) refitted_calls(found)
  rows <- fitted_rows(model, found, request, weighted)
  recipe <- new_recipe(model, found, rows, weighted)
  full <- with_own_seed(settings$seed, with_statistic(
    full_refit(model, recipe, rows, in_order = weighted || !is.null(request$statistic)),
    request$statistic
  ))
  task <- list(
    arguments = list(recipe = full$recipe), cluster = rows$cluster, strata = rows$strata,
    ids = as.character(rows$ids), na.rm = FALSE
  )
  counts <- possible_counts(model, found, rows)
  task <- runnable_task(c(task, if (weighted) {
    list(weights = rows$data[["(blb weights)"]], influence = model_influence(full$fitted, rows))
  } else {
    list(takes = "rows", counts = counts)
  }))
  full$fitted <- NULL
  if (!settings$one_pass) settings$estimate <- full$recipe$value
  # The library would judge the weights as a statistic's.
  if (weighted && is.null(counts)) settings$freq <- isTRUE(settings$freq)
  run <- run_statistic(task, full$rows, settings, request$backend)
  fit <- new_fit(run$result, request$call, settings, run$names)
  fit$notices <- c(
    model_notices(fit, if (is.null(settings$freq) && !is.null(found$trials)) counts),
    run$unlike, infinite_notices(full$infinite), frozen_notices(frozen)
  )
  fit$coefficients[names(full$infinite)] <- full$infinite
  fit <- c(fit, list(
    task = stored_task(task), data = full$rows, dropped = rows$dropped,
    clustered = !is.null(rows$cluster)
  ))
  finish_fit(with_fingerprint(fit, settings), c("blb_model", "blb_stat"))
}

model_notices <- function(fit, trials) {
  # The library takes an aliased coefficient's NA for a failure, and does not know of trials.
  notices <- Filter(function(notice) {
    !concerns_missing_estimates(notice, fit) &&
      (is.null(trials) || notice$kind != "counted_weights")
  }, fit$notices)
  text <- paste(
    "Each row was resampled as one observation, but it holds several trials. If those are the",
    "independent units, give each outcome a row of its own and set freq = TRUE. If the rows are,",
    "set freq = FALSE."
  )
  counted <- list(kind = "counted_weights", warning = TRUE, text = text)
  c(notices, if (!is.null(trials)) list(counted))
}

infinite_notices <- function(infinite) {
  text <- paste0(
    "The model's fit runs off to infinity, as under separation, so there is no standard error ",
    "for ", quoted(names(infinite), "`"), ". Merge rare levels, or drop the terms."
  )
  if (length(infinite) > 0L) {
    list(list(kind = "failures", warning = TRUE, text = text, terms = names(infinite)))
  }
}

frozen_notices <- function(calls, cause = "Weighted subsets cannot compute that again",
                           remedy = "Leave out `b`, `sampling`, `method` and `freq`") {
  text <- paste0(
    quoted(vapply(calls, deparse1, ""), "`"), " may depend on other rows. ", cause, ", so the ",
    "standard errors take its values as known, and can be far too small. ", remedy, "."
  )
  if (length(calls) > 0L) list(list(kind = "fixed_terms", warning = TRUE, text = text))
}
