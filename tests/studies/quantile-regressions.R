# Quantile regressions on real data, against resamples that quantreg fits. statistic-reference.R
# says what a case is.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
real <- import("real-statistics.R")

# The interior point method warns when it stops short.
fit_rows <- function(x, y, tau) {
  by_simplex <- function(warning) suppressWarnings(quantreg::rq.fit.br(x, y, tau))
  tryCatch(quantreg::rq.fit.fnb(x, y, tau), warning = by_simplex)$coefficients
}

# Portnoy and Koenker's shortcut: the rows far from the full data's plane are summed into two, and
# any that then end up on the wrong side are put back. So the solution is that of all the rows.
near_plane <- function(x, y, tau) {
  distance <- drop(y - x %*% fit_rows(x, y, tau)) / sqrt(stats::hat(x, intercept = FALSE))
  nearness <- rank(abs(distance))
  function(w) {
    near <- nearness <= 8 * sqrt(tau * (1 - tau) * length(x))
    repeat {
      sides <- w * cbind(!near & distance > 0, !near & distance <= 0)
      kept <- which(near & w > 0)
      found <- fit_rows(
        rbind(w[kept] * x[kept, ], crossprod(sides, x)), c(w[kept] * y[kept], y %*% sides), tau
      )
      wrong <- !near & w > 0 & drop(y - x %*% found) * distance < 0
      if (!any(wrong)) return(found)
      near <- near | if (sum(wrong) < sum(near) / 5) wrong else nearness <= 2 * sum(near)
    }
  }
}

regression <- function(formula, rows, tau, cluster = NULL) {
  x <- model.matrix(formula, rows)
  y <- model.response(model.frame(formula, rows))
  list(
    rows = rows, cluster = cluster, resamples = 2000,
    definition = function(data, w) fit_rows((w * x)[w > 0, ], (w * y)[w > 0], tau),
    loss = function(estimate, w) {
      residuals <- y - x %*% estimate
      sum(w * residuals * (tau - (residuals < 0)))
    },
    shortcut = list(value = local({
      refit <- near_plane(x, y, tau)
      unit <- if (is.null(cluster)) seq_along(y) else as.integer(factor(cluster))
      function(counts) refit(counts[unit])
    })),
    fit = function(seed) list(blb::blb_rq(formula, rows, tau, cluster = cluster, seed = seed))
  )
}

cases <- function(folder) {
  flights <- function() {
    real$complete_rows(uci$read_data(folder, "flights"), c(
      "month", "day", "carrier", "tailnum", "origin", "dep_delay", "arr_delay", "distance"
    ))
  }
  delays <- arr_delay ~ dep_delay + distance + origin
  at_any_tau <- list(
    diamonds = function(tau) {
      rows <- models$package_data("diamonds", "ggplot2")
      regression(log(price) ~ log(carat) + depth + table + factor(cut, ordered = FALSE), rows, tau)
    },
    magic04 = function(tau) {
      rows <- uci$read_data(folder, "magic04")
      regression(fLength ~ fWidth + fSize + fAsym + fAlpha + class, rows, tau)
    },
    "flights in aircraft" = function(tau) {
      rows <- flights()
      regression(delays, rows, tau, rows$tailnum)
    },
    "United's flights in days" = function(tau) {
      rows <- flights()
      rows <- rows[rows$carrier == "UA", ]
      regression(delays, rows, tau, 100 * rows$month + rows$day)
    }
  )
  grid <- expand.grid(tau = c(0.5, 0.9, 0.99), data = names(at_any_tau), stringsAsFactors = FALSE)
  loaders <- Map(function(data, tau) function() at_any_tau[[data]](tau), grid$data, grid$tau)
  setNames(loaders, paste0(grid$data, ", tau = ", grid$tau))
}
