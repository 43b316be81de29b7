# A fit shares its rows' memory with the user's data, which data.table can change in place. So it
# keeps their fingerprint, and checks it before each use.

held_fingerprint <- function(fit, threads = 1) {
  inputs <- fit[["task"]][c("arguments", "cluster", "strata", "inclusion")]
  inputs$weights <- fit[["task"]][["weights"]]
  inputs$by <- fit[["task"]][["by"]]
  inputs$inputs <- fit[["inputs"]]
  .Call(C_fingerprint, list(fit[["model"]], fit[["data"]], inputs), threads)
}

with_fingerprint <- function(fit, settings) {
  c(fit, list(fingerprint = held_fingerprint(fit, settings$threads)))
}

# A model's frame or a statistic's data; NULL for a fit to a source.
held_rows <- function(fit) {
  # Fits saved by version 1.1 or earlier have none.
  if (!is.null(fit[["fingerprint"]]) && fit[["fingerprint"]] != held_fingerprint(fit)) {
    stop_blb(
      "data", "The data have changed in place since this fit was made, as they do under setkey() ",
      "or `:=`, and it shares their memory. Fit again, on data.table::copy() of the data if they ",
      "will change. The estimates and standard errors still hold."
    )
  }
  fit[["model"]] %||% fit[["data"]]
}

# The same columns in a list of their own, which adding, dropping or renaming columns leaves alone.
own_column_list <- function(data) {
  if (!is.data.frame(data)) {
    return(data)
  }
  # data.table::copy() would do, but loading its package takes longer than many a fit.
  kept <- attributes_of(data)
  renamed <- intersect(c("names", "sorted"), names(kept))
  kept[renamed] <- lapply(kept[renamed], c)
  `attributes<-`(bare_columns(data), kept)
}
