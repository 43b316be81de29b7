# Methods for a treatment's effect, and for models with instruments.

formula.blb_iv <- function(x, ...) `class<-`(x$formula, c("blb_iv_formula", "formula"))

# update.formula() would take the instruments for the right side. As in fixest, that is the
# exogenous terms, with any absorbed effects.
update.blb_iv_formula <- function(object, new, ...) {
  new <- as.formula(new)
  if (has_instruments(new)) {
    if ("." %in% all.vars(new)) {
      stop_blb("argument", "To change the instruments, write the whole formula, with no dot.")
    }
    return(new)
  }
  class(object) <- "formula"
  first <- as.formula(object[[2L]], environment(object))
  first[[3L]] <- first[[3L]][[2L]]
  if (!has_bar(first)) first[[3L]] <- call("|", first[[3L]], 1)
  first <- update.blb_formula(first, new)
  object[[2L]][[2L]] <- first[[2L]]
  object[[2L]][[3L]][[2L]] <- first[[3L]]
  object
}

plot.blb_treatment <- function(x, which = "balance", ...) {
  if (!identical(which, "balance")) {
    return(NextMethod())
  }
  check_method_dots(...)
  if (is.null(x$balance)) {
    stop_blb("unavailable", "There is no balance to plot, as there is no covariate or no estimate.")
  }
  plot_balance(x$balance)
  invisible(x)
}

plot_balance <- function(balance, most = 30L) {
  shown <- worst_balance(balance, most)
  y <- rev(seq_len(nrow(shown)))
  labels <- open_labelled_panel(rownames(shown))
  on.exit(graphics::par(attr(labels, "before")))
  graphics::plot(NA,
    xlim = range(shown, -0.1, 0.1), ylim = c(-0.5, nrow(shown) + 0.5), yaxt = "n", ylab = "",
    xlab = "Standardised difference, treated less untreated"
  )
  draw_title(paste0("Balance", worst_note(balance, most)))
  graphics::abline(h = y, col = plot_colours[["band"]])
  graphics::abline(v = c(-0.1, 0, 0.1), lty = c(3L, 2L, 3L), col = plot_colours[["guide"]])
  graphics::axis(2L, y, labels, las = 1L, gap.axis = -1)
  colours <- plot_colours[c("guide", "ink")]
  graphics::matpoints(shown, cbind(y, y), pch = c(1L, 19L), col = colours)
  graphics::legend("bottom", colnames(shown),
    pch = c(1L, 19L), col = colours, horiz = TRUE, bty = "n"
  )
}
