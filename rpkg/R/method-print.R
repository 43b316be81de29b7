# Displays fits and their summaries.

print.blb <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_call(x)
  table <- rbind("Estimate" = x$coefficients, "Std. Error" = fit_array(x, "se"))
  if (!x$has_estimate) table <- table[-1L, , drop = FALSE]
  print(table, digits = digits)
  cat("\n")
  print_lines(c(describe_run(x), describe_dropped(x$dropped)))
  print_notices(x$notices)
  invisible(x)
}

print.summary.blb <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_call(x)
  if (!is.null(x$comparison)) {
    print(x$comparison$sides, digits = digits)
    cat("\n")
  }
  cat(
    describe_estimates(x), if (is.null(x[["treatment"]])) ", " else ",\n",
    "with bootstrap standard errors and ",
    format(100 * x$level), "% ", sub("bca", "BCa", x$type), " intervals:\n",
    if (any(x$aliased)) paste0("(", sum(x$aliased), " not defined because of singularities)\n"),
    sep = ""
  )
  if (x$has_estimate) {
    printCoefmat(x$coefficients[, c(1:2, 5:6, 3:4), drop = FALSE],
      digits = digits, cs.ind = 1:4, tst.ind = 5L, na.print = "NA", ...
    )
  } else {
    print(cbind(x$coefficients[, "Std. Error", drop = FALSE], "Width" = x$width), digits = digits)
  }
  if (isTRUE(x$comparison$type != "difference")) cat("The z tests are of the differences.\n")
  if (identical(x[["effect_type"]], "ratio")) cat("The z tests are against 1.\n")
  cat("\n")
  if (!is.null(x[["lambda"]])) print_model(x, max(5L, digits + 1L))
  print_reports(x, digits)
  print_lines(c(describe_run(x), describe_precision(x$diagnostics), describe_dropped(x$dropped)))
  print_failures(x$diagnostics, x$resamples)
  print_notices(x$notices)
  invisible(x)
}

describe_estimates <- function(x) {
  if (!is.null(x$comparison)) {
    return(comparison_title(x$comparison))
  }
  if (!is.null(x[["treatment"]])) {
    by <- switch(x$treatment$adjustment,
      aipw = "the doubly robust estimator", ipw = "inverse weighting", gformula = "the g-formula"
    )
    return(paste0("The effect of ", x$treatment$name, " and the mean outcomes, by ", by))
  }
  if (!is.null(x[["effect_type"]])) {
    return("Average effects")
  }
  if (length(x$tau) == 1L) {
    return(paste("Coefficients at tau =", x$tau))
  }
  if (is.null(x$family %||% x$tau)) "Estimates" else "Coefficients"
}

worst_note <- function(balance, most) {
  if (nrow(balance) > most) paste0(" (the worst ", most, " of ", nrow(balance), ")")
}

# The worst before weighting come first.
worst_balance <- function(balance, most) {
  balance[utils::head(order(-abs(balance[, "Unweighted"])), most), , drop = FALSE]
}

# The tables that only some fits have.
print_reports <- function(x, digits, most = 10L) {
  show <- function(title, table) {
    if (!is.null(table)) {
      cat(title, ":\n", sep = "")
      print(table, digits = digits)
      cat("\n")
    }
  }
  show("First stage", x[["first_stage"]])
  show("Overlap", x[["overlap"]])
  if (!is.null(x[["balance"]])) {
    title <- paste0("Balance, as standardised differences", worst_note(x$balance, most))
    show(title, round(worst_balance(x$balance, most), 3L))
  }
}

print_call <- function(x) {
  # A call made by do.call() holds the data themselves.
  lines <- deparse(x$call, nlines = 11L)
  if (length(lines) > 10L) lines <- c(lines[1:5], "    ...")
  cat("\nCall:\n", paste0(lines, "\n"), "\n", sep = "")
}

# No line breaks inside "b = 100".
print_lines <- function(lines) {
  joined <- "_=_"
  lines <- strwrap(gsub(" = ", joined, lines, fixed = TRUE), getOption("width"), exdent = 2L)
  writeLines(gsub(joined, " = ", lines, fixed = TRUE))
}

print_model <- function(x, digits) {
  cat(
    "Family: ", x$family$family, ", with ", x$family$link, " link",
    if (x$lambda != 0) paste0("; ridge penalty ", format(x$lambda)), "\n",
    sep = ""
  )
  if (x$has_estimate && !is.null(x$deviance)) {
    deviances <- format(c(x$null.deviance, x$deviance), digits = digits)
    df <- format_count(c(x$df.null, x$df.residual))
    writeLines(paste(c("    Null", "Residual"), "deviance:", deviances, "on", df,
      "degrees of freedom"
    ))
    cat("AIC: ", format(x$aic, digits = digits), "\n", sep = "")
  }
  cat("\n")
}

describe_run <- function(x) {
  method <- c(
    blb = "Bag of Little Bootstraps", bootstrap = "Ordinary bootstrap",
    bofn = "b out of n bootstrap", subsampling = "Subsampling",
    parts = "Bootstrap by disjoint parts", halves = "Random halves"
  )[[x$method]]
  paste0(
    method, if (x$method == "blb") paste0(", ", x$sampling, " sampling"),
    ": n = ", format_count(x$n),
    if (isTRUE(x$clustered)) paste0(" clusters (", format_count(x$rows), " rows)"),
    if (isTRUE(x$settings$freq) && !isTRUE(x$clustered)) " counted rows",
    if (isTRUE(x$strata > 0)) paste(" in", format_count(x$strata), "strata"),
    ", b = ", format_count(x$b), ", s = ", format_count(x$s),
    if (x$resamples == x$s * x$r) ", r = " else ", r up to ", format_count(x$r),
    ", seed = ", format(x$seed, scientific = FALSE)
  )
}

describe_precision <- function(diagnostics) {
  errors <- diagnostics$mc_error[!is.na(diagnostics$mc_error)]
  if (length(errors) > 0L) {
    bound <- ceiling(1000 * max(errors)) / 10
    sprintf("Monte Carlo error of the standard errors: at most %.1f%%", bound)
  }
}

describe_dropped <- function(dropped) {
  if (isTRUE(dropped$rows > 0)) {
    paste0(
      format_count(dropped$rows), ngettext(min(dropped$rows, 2), " row", " rows"),
      " dropped for missing values",
      if (length(dropped$missing) > 0L) paste0(" (", count_missing(dropped$missing), ")")
    )
  }
}

print_failures <- function(diagnostics, resamples, most = 10L) {
  counts <- as.matrix(diagnostics[failure_causes])
  totals <- rowSums(counts, na.rm = TRUE)
  failing <- sum(totals > 0)
  if (failing > 0L) {
    cat("\nResamples that failed and were left out, of ", format_count(resamples), ":\n", sep = "")
    worst <- order(totals, decreasing = TRUE)[seq_len(min(failing, most))]
    print(counts[worst, colSums(counts, na.rm = TRUE) > 0, drop = FALSE])
    if (failing > most) cat("... and", failing - most, "more: see blb_diagnostics()\n")
  }
}

print_notices <- function(notices) {
  if (length(notices) > 0L) cat("\n")
  for (notice in notices) {
    print_lines(paste(if (notice$warning) "Warning:" else "Note:", notice$text))
  }
}

comparison_title <- function(comparison) {
  words <- c(difference = "Difference from", ratio = "Ratio to", lift = "Percent lift over")
  paste(words[[comparison$type]], comparison$reference)
}
