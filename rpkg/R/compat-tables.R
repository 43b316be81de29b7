# Lets marginaleffects and texreg, which keep lists of the classes that they take, take ours.

.onLoad <- function(...) {
  setHook(packageEvent("texreg", "onLoad"), register_with_texreg)
  if (isNamespaceLoaded("texreg")) register_with_texreg()
}

fit_classes <- c(
  "blb_glm", "blb_rq", "blb_iv", "blb_by", "blb_effects", "blb_treatment", "blb_stat", "blb_boot",
  "blb_model", "blb_ee", "blb_compare", "blb_transform"
)

register_with_texreg <- function(...) {
  where <- new.env(parent = asNamespace("texreg"))
  assign(".packageName", "blb", where)
  for (class in fit_classes) {
    methods::setOldClass(class, where = where)
    methods::setMethod(texreg::extract, class, extract_blb, where = where)
  }
}

extract_blb <- function(model, ...) {
  need_estimate(model, "A table")
  tests <- z_tests(model)[!is_aliased(model), , drop = FALSE]
  titles <- c(
    AIC = "AIC", BIC = "BIC", logLik = "Log Likelihood", deviance = "Deviance", nobs = "Num. obs.",
    nclusters = "Num. clusters"
  )
  measures <- unlist(fit_measures(model))[names(titles)]
  absorbed <- lengths(model[["absorbed_levels"]])
  measures <- c(measures, absorbed)
  titles <- c(titles, sprintf("Num. groups: %s", names(absorbed)))
  known <- !is.na(measures)
  texreg::createTexreg(
    term_names(model)[!is_aliased(model)], tests[, 1L], tests[, 2L], tests[, 4L],
    gof.names = unname(titles[known]), gof = as.double(measures[known]),
    gof.decimal = !startsWith(titles[known], "Num. ")
  )
}

# modelsummary's rows of absorbed factors, which line up with those of fixest's models.
absorbed_marks_blb <- function(x, ...) {
  titles <- sprintf("FE: %s", names(x[["absorbed_levels"]]))
  if (length(titles) > 0L) as_frame(lapply(setNames(nm = titles), function(title) "X"))
}

# marginaleffects calls this just before it looks in its option.
sanitize_model_blb <- function(model, vcov = NULL, calling_function = NULL, ...) {
  options(marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "blb"))
  if (is_absorbing(model) && !isFALSE(vcov) && !identical(calling_function, "hypotheses")) {
    warn_blb(
      "known_effects", "marginaleffects takes the absorbed effects as known, so its standard ",
      "errors are right only for slopes and differences in a linear model. blb_effects() and ",
      "predict() allow for theirs."
    )
  }
  model
}
