# Lets code that was written for a result of boot() read one of blb_boot().

# boot's functions are not generic. They redraw the resamples from `seed`, to regress for the
# influence values unless there is an `L`, and would then silently use the wrong ones.
`$.blb_boot` <- function(x, name) {
  caller <- parent.frame()
  if (name %in% c("L", "seed") && environmentName(topenv(caller)) == "boot") {
    if (name == "seed") {
      stop_blb(
        "unavailable", "This needs the rows of each resample, which blb_boot() does not keep. For ",
        "a BCa interval use confint(fit, type = \"bca\"), or boot.ci() with `index` and no `t`."
      )
    }
    index <- get0("index", caller, inherits = FALSE)
    of_entry <- length(index) > 0L && is.null(get0("t.o", caller, inherits = FALSE, ifnotfound = 1))
    return(if (of_entry) influence_with(fit_array(x, "acceleration")[index][[1L]]))
  }
  .subset2(x, name, exact = FALSE)
}

# boot.ci() takes nothing from the influence values but the acceleration, so two will do.
influence_with <- function(acceleration) {
  if (is.na(acceleration)) {
    return(NA_real_)
  }
  gap <- function(angle) cos(angle)^3 - sin(angle)^3 - max(-1, min(1, 6 * acceleration))
  angle <- uniroot(gap, c(0, pi / 2), tol = 1e-12)$root
  c(cos(angle), -sin(angle))
}

plot.blb_boot <- function(x, which = "replicates", parm = index, ..., index = 1L, jack = FALSE) {
  if (check_flag(jack, "jack")) {
    stop_blb("unavailable", "`jack` needs each resample's rows, which blb_boot() does not keep.")
  }
  plot.blb(x, which, parm, ...)
}

# The columns of broom's method for boot(), in which `statistic` is the estimate.
# nolint start: object_name_linter.
tidy_boot <- function(x, conf.int = FALSE, conf.level = 0.95, conf.method = "perc",
                      exponentiate = FALSE, ..., conf.type = conf.method) {
  table <- tidy_blb(x, conf.int, conf.level, conf.type, exponentiate, ...)
  table$statistic <- table$estimate
  table$bias <- fit_array(x, "bias")
  table[union(c("term", "statistic", "bias", "std.error"), names(table))]
}
# nolint end
