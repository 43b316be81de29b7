# A fit: a plain list around the library's serialised result.

fit_format <- 1L

# `facts` override the result's own. `names` spare the user's a round trip through UTF-8.
new_fit <- function(result, call, settings, names = NULL, facts = NULL) {
  facts <- utils::modifyList(.Call(C_result_facts, result), as.list(facts))
  names <- names %||% facts$names
  notices <- lapply(facts$notices, function(notice) {
    c(notice[names(notice) != "concerns"], list(terms = names[notice$concerns]))
  })
  c(
    list(format = fit_format, call = call, coefficients = setNames(facts$estimate, names)),
    facts[c("rows", "n", "b", "s", "r", "resamples", "seed", "sampling", "method", "strata")],
    if (length(facts$groups) > 0L) facts["groups"],
    list(
      has_estimate = facts$has_estimate == 1, has_studentized = facts$has_studentized == 1,
      passes = facts$passes, notices = notices, result = result,
      settings = settings[setdiff(names(settings), c("threads", "progress"))],
      full_fit = facts[c(
        "deviance", "null.deviance", "loglik", "aic", "pearson", "rank", "observations", "solver"
      )]
    )
  )
}

subpopulation_notice <- list(kind = "subpopulation", warning = FALSE, text = paste(
  "The strata are taken to hold only the rows that are used. For a subpopulation of a survey, keep",
  "the other rows, with any values and a weight of 0."
))

# Gives the fit its class, and signals what the library has to say about it.
finish_fit <- function(fit, class) {
  fit$full_fit <- NULL
  left_out <- isTRUE(fit[["dropped"]]$rows > 0) || !is.null(fit$call[["subset"]])
  if (left_out && fit$strata > 1) fit$notices <- union(fit$notices, list(subpopulation_notice))
  class(fit) <- c(class, "blb")
  fit$notices <- lapply(fit$notices, function(notice) {
    notice$text <- with_remedy(notice$text, notice$remedy, fit)
    notice[names(notice) != "remedy"]
  })
  signal_notices(fit$notices)
  fit
}

# `remedy` is a blb_remedy.
with_remedy <- function(text, remedy, fit) {
  ready <- fit$has_studentized || can_run_again(fit)
  ask <- if (ready) "Ask" else "Fit again with control = blb_control(studentize = TRUE), and ask"
  studentized <- " for intervals of type \"studentized\""
  wild <- "blb_wild() gives sounder tests and intervals."
  remedies <- c(
    paste0(ask, studentized, ", which cover best here."),
    paste(
      "Set freq = TRUE if that is what they are, or freq = FALSE if the rows are the independent",
      "units."
    ),
    "For such a difference, use method = \"bootstrap\".",
    paste(
      "Or else use method = \"bootstrap\". On data without ties, method = \"bofn\" is a cheaper",
      "remedy for jumps."
    ),
    "blb_stat() allows for that.",
    wild,
    paste0(wild, " ", ask, studentized, " as another way.")
  )
  paste(c(text, remedies[remedy]), collapse = " ")
}

fit_result <- function(fit) {
  if (!inherits(fit, "blb")) stop_argument("fit", fit, "a fit from this package, as by blb()")
  if (!identical(fit$format, fit_format)) {
    stop_blb("format", "This fit is from a later version of blb, or is damaged.")
  }
  fit$result
}

# The names are those of kArrays in src/glue/result.cpp.
fit_arrays <- function(fit, ...) {
  lapply(.Call(C_result_arrays, fit_result(fit), c(...)), function(array) {
    if (is.matrix(array)) colnames(array) <- term_names(fit)
    array
  })
}

fit_array <- function(fit, name) fit_arrays(fit, name)[[1L]]

# The columns of each blb_report.
report_columns <- list(
  first_stage = c("F", "Robust F", "df1", "df2"), coefficients = "Estimate",
  overlap = c("Rows", "Effective", "Min. propensity", "Max. propensity"),
  balance = c("Unweighted", "Weighted"), mean_effect = c("Estimate", "Covariance")
)

# NULL if the result has none.
fit_report <- function(result, name) {
  rows <- .Call(C_result_report, result, name, length(report_columns[[name]]))
  if (length(rows) > 0L) {
    values <- do.call(rbind, lapply(rows, `[[`, 2L))
    `dimnames<-`(values, list(vapply(rows, `[[`, "", 1L), report_columns[[name]]))
  }
}

is_regression <- function(fit) inherits(fit, c("blb_glm", "blb_rq", "blb_by", "blb_iv"))

# Studentizing after the fit needs its rows, and those of any instruments.
can_run_again <- function(fit) {
  !is.null(fit[["model"]] %||% fit[["data"]]) && !inherits(fit, "blb_iv")
}

term_names <- function(fit) names(fit$coefficients)

need_estimate <- function(fit, what) {
  if (!fit$has_estimate) {
    stop_blb(
      "unavailable", what, " needs the full-data estimate, which this fit was made without. ",
      "It has standard errors and interval widths: see summary()."
    )
  }
}

concerns_missing_estimates <- function(notice, fit) {
  missing <- if (fit$has_estimate) term_names(fit)[is.na(fit$coefficients)]
  length(notice$terms) > 0L && all(notice$terms %in% missing)
}
