# Pictures of a fit: its intervals, its replicates by subset, and its convergence.

plot_kinds <- c("intervals", "trace", "replicates")

plot.blb <- function(x, which = c("intervals", "trace", "replicates"), parm = NULL, level = 0.95,
                     type = c("percentile", "basic", "normal", "bca", "studentized"), ...) {
  check_method_dots(...)
  which <- vapply(which, check_choice, "", plot_kinds, "which", USE.NAMES = FALSE)
  type <- check_choice(type)
  at <- plotted_terms(x, parm, if (is.null(x[["comparison"]])) 25L else 60L)
  detailed <- if ("replicates" %in% which) utils::head(at, if (is.null(parm)) 3L else 9L)
  overviews <- intersect(plot_kinds[1:2], which)
  # A single panel leaves the layout to the user.
  if (length(overviews) + length(detailed) > 1L) {
    before <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    on.exit(graphics::par(before))
    graphics::layout(panel_layout(length(overviews), length(detailed)))
    graphics::par(cex = 0.75, mar = c(3.5, 4, 2.5, 1), mgp = c(2.3, 0.7, 0))
  }
  if ("intervals" %in% which) plot_intervals(x, at, level, type)
  if ("trace" %in% which) plot_trace(x, at)
  for (term in detailed) plot_replicates(x, term, level)
  invisible(x)
}

# By default the intercept, whose scale would flatten the others, is left out.
plotted_terms <- function(fit, parm, most) {
  at <- select_terms(fit, parm)
  at <- at[!is.na(fit_array(fit, "se")[at])]
  if (length(at) == 0L) stop_blb("unavailable", "There is no standard error to plot.")
  if (!is.null(parm)) {
    return(at)
  }
  if (length(at) > 1L) at <- at[term_names(fit)[at] != "(Intercept)"]
  metrics <- if (!is.null(fit[["comparison"]])) fit[["keys"]]$others$metric
  first_terms(if (is.null(metrics)) at else at[order(group_codes(metrics)[at])], most)
}

first_terms <- function(at, most) {
  if (length(at) > most) {
    inform_blb("plot", "Showing the first ", most, " of ", length(at), "; choose with `parm`.")
  }
  utils::head(at, most)
}

# The overviews share the first row; the others follow, up to three in a row.
panel_layout <- function(overviews, details) {
  across <- min(details, 3L)
  rows <- if (details > 0L) {
    cells <- c(overviews + seq_len(details), integer(-details %% across))
    matrix(rep(cells, each = 6L / across), ncol = 6L, byrow = TRUE)
  }
  rbind(if (overviews > 0L) rep(seq_len(overviews), each = 6L / overviews), rows)
}

plot_colours <- c(ink = "#0072B2", fill = "#CFE5F3", guide = "grey55", band = "grey92")

# Cuts the middle out of long labels, since a term's name is at one end and its level at the other.
shorten <- function(labels, inches) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    size <- nchar(label)
    kept <- seq(max(size %/% 2L - 1L, 1L), 1L)
    forms <- c(label, paste0(substring(label, 1L, kept), "..", substring(label, size - kept + 1L)))
    forms[[c(which(graphics::strwidth(forms, "inches") <= inches), length(forms))[[1L]]]]
  })
}

# A title wider than its plot extends over the left margin.
draw_title <- function(text) {
  text <- shorten(text, 0.75 * graphics::par("fin")[[1L]])
  wide <- graphics::strwidth(text, "inches", font = 2L) > graphics::par("pin")[[1L]]
  graphics::title(text, cex.main = 1, adj = if (wide) 1 else 0.5)
}

# Gives the labels as they fit a margin that it widens, with the settings from `before`. `figures`
# get the right margin, if the panel has room for them.
open_labelled_panel <- function(labels, figures = NULL) {
  # The panel's width is known only once it is open.
  graphics::plot.new()
  width <- graphics::par("fin")[[1L]]
  right <- max(0, graphics::strwidth(figures, "inches") + 0.3)
  right <- right * (right < 0.35 * width)
  labels <- shorten(labels, 0.55 * (width - right) - 0.3)
  margin <- max(graphics::strwidth(labels, "inches")) + 0.3
  margins <- graphics::par("mai")
  before <- graphics::par(mai = c(margins[[1L]], margin, margins[[3L]], max(margins[[4L]], right)))
  graphics::par(new = TRUE)
  structure(labels, before = before, has_figures = right > 0)
}

plot_intervals <- function(fit, at, level, type) {
  ends <- if (fit$has_estimate) {
    confint(fit, at, level, type)
  } else {
    cbind(0, interval_widths(fit, level, type)[at])
  }
  estimate <- fit$coefficients[at]
  compared <- !is.null(fit[["comparison"]])
  figures <- if (compared) sprintf("%.3g (%.3g, %.3g)", estimate, ends[, 1L], ends[, 2L])
  labels <- open_labelled_panel(term_names(fit)[at], figures)
  on.exit(graphics::par(attr(labels, "before")))
  y <- rev(seq_along(at))
  null <- as.numeric(identical(fit[["comparison"]]$type %||% fit[["effect_type"]], "ratio"))
  measure <- if (fit$has_estimate) "Estimate" else "Width"
  graphics::plot(estimate, y,
    type = "n", xlim = range(ends, estimate, if (compared || null == 1) null, finite = TRUE),
    ylim = c(0.5, length(at) + 0.5), yaxt = "n", ylab = "",
    xlab = if (compared) comparison_title(fit$comparison) else measure
  )
  draw_title(paste0(format(100 * level), "% ", sub("bca", "BCa", type), " intervals"))
  graphics::abline(h = y, col = plot_colours[["band"]])
  graphics::abline(v = null, lty = 2L, col = plot_colours[["guide"]])
  size <- min(1, graphics::par("pin")[[2L]] / (length(at) * graphics::par("csi") * 0.8))
  graphics::axis(2L, y, labels, las = 1L, gap.axis = -1, cex.axis = size)
  if (attr(labels, "has_figures")) {
    graphics::axis(4L, y, figures, FALSE, las = 1L, gap.axis = -1, cex.axis = size)
  }
  graphics::segments(ends[, 1L], y, ends[, 2L], y, lwd = 2, col = plot_colours[["ink"]])
  graphics::points(estimate, y, pch = 19L, cex = 0.7)
}

plot_trace <- function(fit, at) {
  trace <- fit_array(fit, "trace")[, at, drop = FALSE]
  ratio <- sweep(trace, 2L, trace[nrow(trace), ], "/")
  # A standard error that is zero throughout has not moved.
  ratio[which(trace == 0 & is.nan(ratio))] <- 1
  named <- length(at) <= 7L
  colours <- if (named) unname(grDevices::palette.colors(9L))[c(6L, 7L, 4L, 8L, 2L, 3L, 1L)]
  colours <- colours %||% grDevices::adjustcolor(plot_colours[["ink"]], 0.5)
  limits <- range(ratio, 0.93, 1.07, finite = TRUE)
  graphics::matplot(ratio,
    type = if (nrow(ratio) > 1L) "l" else "p", lty = 1L, lwd = 1.5, pch = 19L, col = colours,
    ylim = limits + c(0, if (named) 0.25 * diff(limits) else 0),
    xlab = "Subsets used", ylab = "Standard error / its final value",
    panel.first = {
      graphics::rect(-nrow(ratio), 0.95, 2 * nrow(ratio), 1.05,
        col = plot_colours[["band"]], border = NA
      )
      graphics::abline(h = 1, col = plot_colours[["guide"]])
    }
  )
  draw_title("Convergence")
  if (named) {
    columns <- 1L + (length(at) > 3L)
    labels <- shorten(colnames(trace), graphics::par("pin")[[1L]] / columns - 0.3)
    graphics::legend("topright", labels,
      col = colours, lwd = 1.5, bty = "n", cex = 0.85, ncol = columns, seg.len = 1
    )
  }
}

plot_replicates <- function(fit, term, level, most = 30L) {
  replicates <- blb_replicates(fit, if (fit$has_estimate) "full" else "zero")
  values <- replicates[, term]
  subset <- attr(replicates, "subset")
  # Boxes need several replicates each, and room.
  pooled <- length(values) < 5L * fit$s
  groups <- if (pooled) list(all = values) else utils::head(split(values, subset), most)
  graphics::boxplot(groups,
    col = plot_colours[["fill"]], border = plot_colours[["ink"]], lty = 1L, staplewex = 0,
    medlwd = 1.5, pch = 20L, cex = 0.5,
    xlab = if (pooled) "All subsets" else "Subset",
    ylab = if (fit$has_estimate) "Replicate" else "Deviation from the subset's estimate"
  )
  draw_title(term_names(fit)[[term]])
  if (fit$has_estimate) {
    graphics::abline(h = fit$coefficients[[term]])
    graphics::abline(h = confint(fit, term, level), lty = 2L)
  }
}

plot.blb_compare <- function(x, which = "intervals", ...) plot.blb(x, which, ...)
