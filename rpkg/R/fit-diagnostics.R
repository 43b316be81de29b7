# How far each standard error can be trusted.

failure_causes <- c("rank_deficient", "separated", "unconverged", "not_finite")

blb_diagnostics <- function(fit) {
  columns <- fit_arrays(fit, "se", "bias", "mc_error", "spread", "distortion", failure_causes)
  names <- term_names(fit)
  flags <- character(length(names))
  for (notice in Filter(function(notice) notice$warning, fit$notices)) {
    concerned <- names %in% notice$terms
    flags[concerned] <- paste0(flags[concerned], ", ", notice$kind)
  }
  data.frame(columns, flags = substring(flags, 3L), row.names = make.unique(names))
}

z_tests <- function(fit) {
  tests <- fit_arrays(fit, "se", "z", "p")
  cbind(
    "Estimate" = fit$coefficients, "Std. Error" = tests$se, "z value" = tests$z,
    "Pr(>|z|)" = tests$p
  )
}
