# The second route, for those who ask for weighted subsets: the model's call with the counts as its
# weights. The library checks it against the same call on rows.

# The arguments that mean nothing without weighted subsets.
subset_arguments <- function(settings) {
  c(
    "`b`"[!is.null(settings[["b"]] %||% settings$gamma)],
    "`sampling`"[settings$sampling != "default"],
    paste0("`method = \"", settings$method, "\"`")[settings$method %in% c("bofn", "subsampling")],
    "`freq = TRUE`"[isTRUE(settings$freq)]
  )
}

goes_by_weights <- function(model, found, request, settings) {
  needed <- subset_arguments(settings)
  reason <- why_no_weights(model, found, request$statistic)
  if (length(needed) > 0L && !is.null(reason)) {
    stop_blb(
      "argument", "Leave out ", paste(needed, collapse = " and "), ". This model cannot be ",
      "resampled in weighted subsets, because ", reason, "."
    )
  }
  if (isTRUE(settings$freq) && !is.null(found$trials)) {
    stop_blb(
      "argument", "`freq = TRUE` needs one outcome in each row of this model. Give each outcome ",
      "a row of its own, with its count as `weights`."
    )
  }
  suited <- is.null(reason) && length(refitted_calls(found)) == 0L
  length(needed) > 0L || (suited && hints_at_subsets(request, settings))
}

# A statistic of the model alone has not promised to count weights.
hints_at_subsets <- function(request, settings) {
  sized <- request$sized && settings$method == "blb" && statistic_arity(request$statistic) != 1L
  any(
    sized, settings$one_pass, settings$counts != "multinomial",
    !is.null(settings$block %||% settings$precision)
  )
}

unweighted_classes <- list(
  "its weights describe variances" = c("merMod", "lme", "gls", "glmmTMB", "MixMod", "coxme"),
  "its penalty is chosen from the rows at hand" =
    c("gam", "Gam", "glmnet", "cv.glmnet", "coxph.penal", "survreg.penal", "loess"),
  "its estimate jumps on a subset, which blb_rq() allows for" = c("rq", "rqs"),
  "it has several states" = "coxphms"
)

why_no_weights <- function(model, found, statistic) {
  is <- function(class) inherits(model, class)
  given <- function(name) found$values[[name]] %||% ""
  reasons <- c(
    vapply(unweighted_classes, is, NA),
    "its function takes no `weights`" = !any(c("weights", "...") %in% names(formals(found$fitter))),
    "the statistic takes no weights" = statistic_arity(statistic) == 2L,
    "the exact rule for ties takes no weights" = is("coxph") && model$method == "exact",
    "tt() depends on the rows at risk" = is("coxph") && "tt" %in% all.names(found$call),
    "MM-estimation ignores weights" = is("rlm") && identical(given("method"), "MM"),
    "its weights are inverse variances" =
      is("rlm") && !is.null(found$call$weights) && !identical(given("wt.method"), "case"),
    "its weights do not act as copies of rows" = is("zeroinfl") && model$dist == "negbin",
    "its formula depends on other rows" = is("nls") && length(refitted_calls(found)) > 0L
  )
  if (any(reasons)) names(which(reasons))[[1L]]
}

# It only draws rows and matches resamples, neither of which needs it to be right.
model_influence <- function(fitted, rows) {
  model <- fitted$model
  scores <- attempt(as.matrix(sandwich::estfun(model)))
  influence <- attempt(scores %*% sandwich::bread(model) / nrow(scores)) %||% scores
  w <- rows$data[["(blb weights)"]] %||% rep(1, nrow(rows$data))
  if (NROW(influence) == length(w) && all(is.finite(influence))) {
    columns <- apply(unname(influence) / replace(w, w == 0, 1), 2L, identity, simplify = FALSE)
    list(columns = setNames(columns, paste("influence", seq_along(columns))), exact = FALSE)
  }
}

often_counted <- c("polr", "clm", "multinom", "negbin", "hurdle", "zeroinfl", "coxph", "survreg")

# Whole weights or trials, where they may well count observations.
possible_counts <- function(model, found, rows) {
  counts <- (rows$data[["(blb weights)"]] %||% 1) * (found$trials[rows$at] %||% 1)
  discrete <- inherits(model, often_counted) || family_name(model) %in% c("binomial", "poisson")
  if (discrete && is.null(rows$cluster) && isTRUE(all(counts %% 1 == 0) && any(counts > 1))) counts
}
