# mgcv makes a smooth's basis and constraint from the rows at hand. To keep those of the full data,
# a refit sets up only the rest of the model afresh, and takes the smooths' columns from its rows.

gam_row_fields <- c("y", "w", "offset", "n", "mf", "family", "terms", "pterms", "cl")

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
