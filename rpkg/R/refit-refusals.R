# Models in which a weight is not a number of copies of its row, or that a subset would change.

refused_classes <- list(
  list(
    classes = c("merMod", "lme", "gls", "glmmTMB", "MixMod", "coxme", "geeglm"),
    reason = paste(
      "its weights describe the variance of a row, and cannot repeat a group. Fit the model",
      "without random effects or correlations, and give the groups as `cluster`"
    )
  ),
  list(
    classes = c("gam", "Gam", "glmnet", "cv.glmnet", "coxph.penal", "survreg.penal", "loess"),
    reason = paste(
      "its basis or penalty is chosen from the rows at hand, so each subset would have another",
      "model. Use unpenalised terms such as splines::ns(), or fix the penalty in blb_stat()"
    )
  ),
  list(
    classes = c("svyglm", "svycoxph", "svyolr"),
    reason = "its weights come from a design. Use a plain model, with `cluster` and `strata`"
  ),
  list(classes = c("rq", "rqs"), reason = "its estimate jumps on a subset. Use blb_rq()"),
  list(classes = "coxphms", reason = "it has several states. Fit each transition by itself"),
  list(classes = "blb", reason = "it is bootstrapped already")
)

check_refittable <- function(model) {
  refused <- Find(function(refused) inherits(model, refused$classes), refused_classes)
  reason <- refused$reason %||% why_not_refittable(model)
  if (!is.null(reason)) {
    stop_blb("argument", "A model of class ", class(model)[[1L]], " is refused: ", reason, ".")
  }
}

has_call_and_terms <- function(model) {
  is.list(model) && !isS4(model) && is.call(model[["call"]]) &&
    (inherits(model, "nls") || inherits(all_terms(model), "terms"))
}

why_not_refittable <- function(model) {
  if (!has_call_and_terms(model)) {
    "it has no call and terms by which to fit it again. See blb_stat()"
  } else if (inherits(model, "coxph")) {
    why_not_coxph(model)
  } else if (inherits(model, "rlm")) {
    why_not_rlm(model)
  } else if (inherits(model, "multinom") && model$rank < length(model$vcoefnames)) {
    "its columns are collinear, and multinom() then gives arbitrary coefficients. Drop some"
  } else if (inherits(model, "zeroinfl") && model$dist == "negbin") {
    "with `dist = \"negbin\"` its weights do not act as copies of rows. hurdle()'s do"
  }
}

why_not_coxph <- function(model) {
  if (model$method == "exact") {
    "the exact rule for ties takes no weights. Use `method = \"efron\"` or `\"breslow\"`"
  } else if (!is.null(attr(model$terms, "specials")$tt)) {
    "tt() depends on the rows at risk. Split the times with survSplit(), and give `cluster`"
  }
}

why_not_rlm <- function(model) {
  if (identical(value_in_call(model$call$method, model, NULL), "MM")) {
    "MM-estimation ignores weights in its start and its scale. Use `method = \"M\"`"
  } else if (any(model$weights != 1) && isTRUE(any(abs(model$wresid - model$residuals) > 1e-8))) {
    "rlm() cannot take both inverse variances and counts. Scale the rows, or set `wt.method`"
  }
}

# With fewer, a resample breaks up the comparisons within a stratum, and overstates the errors.
fewest_in_cox_stratum <- 10

check_resampled_rows <- function(model, rows, settings) {
  if (inherits(model, "coxph")) check_cox_strata(model, rows)
  if (isTRUE(settings$freq) && counts_trials(model, rows$frame[[1L]])) {
    stop_blb(
      "argument", "`freq = TRUE` needs one outcome in each row of this model. Give each outcome ",
      "a row of its own, with its count as `weights`."
    )
  }
}

counts_trials <- function(model, response) {
  binomial <- inherits(model, "glm") && is_proportion(family(model))
  shares <- is.matrix(response) || (is.numeric(response) && !all(response %in% 0:1))
  (binomial || inherits(model, "multinom")) && shares
}

check_cox_strata <- function(model, rows) {
  columns <- attr(model$terms, "specials")$strata
  if (is.null(columns)) {
    return(invisible())
  }
  stratum <- group_codes(combine_labels(as.list(rows$frame)[columns]))
  unit <- group_codes(rows$cluster) %||% seq_along(stratum)
  units <- tabulate(stratum[!duplicated(stratum + as.double(length(unit)) * unit)])[stratum]
  if (mean(units > 1L & units < fewest_in_cox_stratum) > 0.2) {
    stop_blb(
      "argument", "The model's strata are small, as matched sets are, and resampling would break ",
      "them up. Give them as `cluster`."
    )
  }
}
