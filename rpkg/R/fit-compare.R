# An experiment's read-out: each group against a reference.

blb_compare <- function(fit, type = c("difference", "ratio", "lift"), reference = 1) {
  result <- fit_result(fit)
  type <- check_choice(type)
  need_estimate(fit, "A comparison")
  sides <- fit[["groups"]] %||% term_names(fit)
  at <- reference_position(reference, sides, missing(reference))
  compared <- derived_fit(fit, .Call(C_result_compare, result, type, at - 1), match.call())
  compared$comparison <- list(
    type = type, reference = sides[[at]],
    sides = cbind("Estimate" = fit$coefficients, "Std. Error" = fit_array(fit, "se"))
  )
  if (identical(class(fit), c("blb_stat", "blb")) && is.null(fit[["groups"]])) {
    compared$notices <- c(compared$notices, list(paired_notice))
  }
  finish_fit(compared, c("blb_compare", "blb_transform"))
}

paired_notice <- list(kind = "paired", warning = FALSE, text = paste(
  "The sides are paired by row. For independent samples, stack them in one column, and give each",
  "value's sample as `by`."
))

reference_position <- function(reference, sides, by_default) {
  named <- match(as.character(reference), sides)
  at <- if (is.numeric(reference)) reference else named
  if (!is_whole(at, length(sides)) || at == 0) {
    rule <- paste0("a number from 1 to ", length(sides), ", or one of ")
    stop_argument("reference", reference, paste0(rule, quoted(utils::head(sides, 10L))))
  }
  if (!by_default && isTRUE(named != at)) {
    inform_blb(
      "reference", "`reference = ", at, "` is a position, so the reference is ", quoted(sides[at]),
      ". For the one named ", at, ", write ", quoted(at), "."
    )
  }
  at
}

print.blb_compare <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(summary(x), digits = digits, ...)
  invisible(x)
}
