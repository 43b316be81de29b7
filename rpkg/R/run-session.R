# A worker must compute what this session would. It gets the settings that R's own functions heed,
# and a trial finds whatever else a statistic depends on.

shared_options <- c("contrasts", "na.action", "digits", "digits.secs", "OutDec", "scipen")

session_settings <- function() {
  list(
    options = sapply(shared_options, getOption, simplify = FALSE), zone = Sys.getenv("TZ", NA),
    locale = sapply(c("LC_COLLATE", "LC_TIME"), Sys.getlocale)
  )
}

adopt_settings <- function(settings) {
  options(settings$options)
  if (is.na(settings$zone)) Sys.unsetenv("TZ") else Sys.setenv(TZ = settings$zone)
  # Another machine may lack the locale.
  suppressWarnings(Map(Sys.setlocale, names(settings$locale), settings$locale))
}

# How a statistic moves on these rows as their weights change, which is all that a result rests on.
trial_moves <- function(estimator, data) {
  bound <- bind_subset(estimator$task, data, list(trial = TRUE), estimator$size)
  rows <- seq_len(NROW(data))
  # Weights that look random, and leave the user's random numbers alone.
  values <- lapply(1:4, function(k) bound(1 + 2 * (sin(k * rows^1.5) > 0)))
  unname(do.call(cbind, values[-1L]) - values[[1L]])
}

check_same_statistic <- function(theirs, estimator, data) {
  differs <- function(moves, own) {
    gap <- rowSums((moves - own)^2) > 1e-4 * rowSums(own^2) + 1e-20
    gap %in% TRUE | rowSums(is.na(moves) != is.na(own)) > 0
  }
  own <- trial_moves(estimator, data)
  different <- differs(theirs, own)
  # A statistic that is random differs from itself too.
  for (again in 1:3) {
    if (any(different)) different <- different & !differs(trial_moves(estimator, data), own)
  }
  if (any(different)) {
    stop_blb(
      "worker", "`statistic` gives other values on a worker than here, for the same rows and ",
      "weights. It depends on something that the workers lack, such as an option, an environment ",
      "variable or a package's version. Set that inside the function, or use ",
      "`backend = \"threads\"`."
    )
  }
}
