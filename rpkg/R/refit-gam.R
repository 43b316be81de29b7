# mgcv makes a smooth's basis and constraint from the rows at hand. To keep those of the full data,
# a refit sets up only the rest of the model afresh, and takes the smooths' columns from its rows.

gam_row_fields <- c("y", "w", "offset", "n", "mf", "family", "terms", "pterms", "cl")

# Adds the set-up without its rows to the recipe, and the smooths' columns to the rows.
with_smooths <- function(full) {
  recipe <- full$recipe
  recipe$call[[2L]]$fit <- FALSE
  setup <- refit(recipe, full$rows)$model
  smooth <- seq_len(ncol(setup$X)) > setup$nsdf
  at <- match(seq_len(nrow(full$rows)), row.names(setup$mf))
  full$rows[["(blb smooths)"]] <- setup$X[at, smooth, drop = FALSE]
  full$recipe$designs <- lapply(recipe$designs, with_spare_rows_again, full$rows)
  setup[c("X", setdiff(gam_row_fields, "terms"))] <- NULL
  for (name in c("formula", "pred.formula", "terms")) environment(setup[[name]]) <- globalenv()
  full$recipe$smooths <- setup
  full
}

with_spare_rows_again <- function(design, rows) with_spare_rows(design[c("terms", "sources")], rows)

with_full_smooths <- function(call, scope, setup, rows) {
  columns <- rows[["(blb smooths)"]]
  plain <- call[names(call) %in% c("", "family", "data", "weights", "offset", "drop.intercept")]
  plain$formula <- `environment<-`(mgcv::interpret.gam(call$formula)$pf, scope)
  # Rows that the smooths left out, for a missing value, stay out.
  plain$subset <- call("&", !is.na(columns[, 1L]), call$subset %||% TRUE)
  plain$fit <- FALSE
  fresh <- eval(plain, scope)
  at <- as.integer(row.names(fresh$mf))
  setup$X <- cbind(fresh$X, columns[at, , drop = FALSE])
  taken <- setdiff(gam_row_fields, "terms")
  setup[taken] <- fresh[taken]
  # predict() reads the smooths' variables from the model frame.
  for (smooth in setup$smooth) {
    for (name in setdiff(c(smooth$term, smooth$by), c("NA", names(setup$mf)))) {
      setup$mf[[name]] <- subset_rows(eval(str2lang(name), scope$blb_rows, scope), at)
    }
  }
  renewed <- match(names(fresh$mf), vapply(term_variables(setup$terms), deparse1, ""), 0L)
  predictors <- as.list(attr(fresh$terms, "predvars"))[-1L]
  attr(setup$terms, "predvars")[1L + renewed[renewed > 0L]] <- predictors[which(renewed > 0L)]
  scope$blb_setup <- setup
  `[[<-`(call, "G", quote(blb_setup))
}
