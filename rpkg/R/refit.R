# Bootstraps a fitted model. Unless lm() or glm() alone is concerned, that is a statistic in R which
# fits the model again through its own package.

# The settings are named here, as `s` would otherwise be taken for `statistic`.
blb_model <- function(model, statistic = NULL, ..., b = NULL, s = NULL, r = NULL, cluster = NULL,
                      strata = NULL, sampling = c("influence", "uniform", "disjoint"),
                      method = c("blb", "bootstrap", "bofn", "subsampling"),
                      seed = NULL, threads = NULL, backend = c("threads", "future"),
                      control = blb_control(), freq = NULL, data = NULL) {
  check_no_dots(...)
  check_model_statistic(statistic)
  request <- list(
    statistic = statistic, cluster = check_group(cluster), strata = check_group(strata),
    data = data, backend = check_choice(backend), call = match.call(), caller = parent.frame()
  )
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  compiled <- is.null(statistic) && is_lm_or_glm(model)
  if (compiled) compiled_fit(model, request, settings) else refitted_fit(model, request, settings)
}

check_model_statistic <- function(statistic) {
  arguments <- if (is.function(statistic)) names(formals(statistic))
  if (!is.null(statistic) && length(arguments) < 3L && !"..." %in% arguments) {
    stop_argument("statistic", statistic, "NULL or a function of three arguments: model, data, w")
  }
}

refitted_fit <- function(model, request, settings) {
  kind <- model_kind(model)
  rows <- fitted_rows(model, kind, request)
  check_resampled_rows(model, rows, settings)
  recipe <- new_recipe(model, kind, rows, request)
  basis <- orthonormal_basis(model, recipe, rows)
  recipe$basis <- basis$recipe
  rows$data <- as_rows(c(rows$data, basis$columns), nrow(rows$data))
  full <- full_refit(model, recipe, rows, request)
  full <- with_influence(full, rows)
  task <- list(
    statistic = refitted_estimate, arguments = list(recipe = full$recipe), cluster = rows$cluster,
    strata = rows$strata, weights = rows$weights, na.rm = FALSE, influence = full$influence
  )
  settings$estimate <- full$estimate
  size <- model_subset_size(task, rows, settings, request$backend)
  settings$b <- size$b %||% settings[["b"]]
  if (!is.null(request$statistic)) {
    task$arguments$recipe$statistic <- request$statistic
    own <- in_own_terms(full$model, full$recipe, full$rows, full$weights) %||% stop_blb(
      "data", "The model cannot be started at its own estimate. Drop any collinear columns."
    )
    value <- statistic_of(own, task$arguments$recipe, full$rows, full$weights)
    settings$estimate <- task$arguments$recipe$value <- setNames(value, default_names(value, "t"))
    if (!is.null(task$influence)) task$influence$exact <- FALSE
  }
  if (settings$one_pass) settings$estimate <- NULL
  # The library would judge the weights as a statistic's.
  unasked <- replace(settings, "freq", isTRUE(settings$freq))
  run <- run_statistic(task, rows$data, unasked, request$backend)
  fit <- new_fit(run$result, request$call, settings, run$names)
  counted <- if (is.null(settings$freq)) counted_weight_notices(model, full, rows)
  fit$notices <- c(model_notices(fit, task, run, model), size$notices, counted)
  fit <- c(fit, list(
    task = stored_task(task), data = rows$data, dropped = rows$dropped,
    clustered = !is.null(rows$cluster)
  ))
  finish_fit(with_fingerprint(fit), c("blb_model", "blb_stat"))
}

model_notices <- function(fit, task, run, model) {
  notices <- lapply(with_weight_notices(fit$notices, task, run, NULL), function(notice) {
    # The library's remedy is for those who write the estimator.
    notice$text <- sub(
      "They were mostly not finite[.].*",
      "Mostly the model did not converge or was not determined, as with rare levels or events.",
      notice$text
    )
    notice
  })
  if (!is.null(task$arguments$recipe$statistic)) {
    return(notices)
  }
  notices <- lapply(notices, function(notice) {
    if (notice$kind %in% c("unlike_copies", "weights_ignored")) {
      notice$text <- paste0(
        "A model of class ", class(model)[[1L]], " does not seem to treat a weight as copies of ",
        "its row, so these standard errors cannot be trusted."
      )
    }
    notice
  })
  # The library takes an aliased coefficient's NA for a failure.
  Filter(function(notice) !concerns_missing_estimates(notice, fit), notices)
}

# The model fitted again to all its rows of positive weight, which shows that they are its rows. It
# completes the recipe with what resamples are compared with.
full_refit <- function(model, recipe, rows, request) {
  weights <- rows$weights %||% rep(1, nrow(rows$data))
  full <- list(rows = pick_rows(rows$data, which(weights > 0)), weights = weights[weights > 0])
  fit_by <- function(recipe) {
    tryCatch(refit(recipe, full$rows, full$weights), error = function(error) {
      stop_blb("data", "The model cannot be fitted again with weights: ", conditionMessage(error))
    })
  }
  full$model <- fit_by(recipe)
  full$estimate <- recipe$entries
  found <- entries_of(full$model, recipe)
  recipe$variances <- sound_variances(covariance_of(full$model, recipe), found)
  # Some classes have no standard errors to measure a difference by.
  scale <- sqrt(recipe$variances %||% 0) + 1e-4 * abs(found) + 1e-12
  differs <- function(values, most) {
    gaps <- abs(values - recipe$entries) / scale
    names(values)[xor(is.na(values), is.na(recipe$entries)) | (gaps > most) %in% TRUE]
  }
  if (length(differs(found, 0.01)) > 0L) {
    as_fitted <- replace(recipe, "basis", list(NULL))
    as_fitted$arguments <- call_arguments(model, recipe$kind$settings(model), request$caller)
    check_reproduced(differs(entries_of(fit_by(as_fitted), recipe), 0.01))
    if (warn_of_early_stop(differs(found, 0.5))) full$estimate <- found
  }
  if (!recipe$kind$converged(full$model)) {
    stop_blb("numeric", "The model does not converge on its full data.")
  }
  recipe$spare <- if (!is.null(recipe$variances)) spare_rows(full, length(found))
  c(full, list(recipe = recipe))
}

sound_variances <- function(covariance, entries) {
  if (!is.null(covariance) && isTRUE(all(diag(covariance)[!is.na(entries)] > 0))) diag(covariance)
}

check_reproduced <- function(different) {
  if (length(different) > 0L) {
    stop_blb(
      "data", "Fitting the model again gives other values for ", quoted(different, "`"), ". Its ",
      "data or arguments have changed, or its fit is random. Fit it again, or give `data`."
    )
  }
}

warn_of_early_stop <- function(different) {
  if (length(different) > 0L) {
    warn_blb(
      "different_fit", "The model stopped over half a standard error short of its optimum in ",
      quoted(different, "`"), ". The results are those of the converged fit."
    )
  }
  length(different) > 0L
}
