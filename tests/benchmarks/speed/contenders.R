# Each contender takes a case and returns a measurement. All that resample make 2,000 resamples, or
# are scaled up to that many.

measure <- import("measure.R")

resamples <- 2000L

blb_contender <- function(threads) {
  function(case) {
    measure$in_r(function() {
      fit <- suppressMessages(suppressWarnings(
        if (!is.null(case$job)) {
          case$job(seed = 1, threads = threads)
        } else if (is.null(case$statistic)) {
          blb::blb(case$formula, case$data,
            family = case$family, cluster = case$cluster, seed = 1, threads = threads
          )
        } else {
          blb::blb_stat(case$data, case$statistic, seed = 1, threads = threads)
        },
        classes = "blb_warning"
      ))
      stopifnot(identical(fit$resamples, as.numeric(resamples)), any(is.finite(vcov(fit))))
      c(coef = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))), blb:::last_timings())
    })
  }
}

fit_once <- function(case) {
  if (case$family == "gaussian") {
    lm(case$formula, case$data)
  } else {
    glm(case$formula, case$family, case$data)
  }
}

with_sandwich <- function(case) {
  measure$in_r(function() {
    fitting <- measure$seconds_for(fit <- fit_once(case))
    c(seconds = fitting + measure$seconds_for(sandwich::vcovHC(fit, type = "HC0")))
  })
}

# boot() also fits the data as they are, so R = 1 is two fits.
ordinary_bootstrap <- function(case) {
  measure$in_r(function() {
    building <- measure$seconds_for(x <- model.matrix(case$formula, case$data))
    family <- match.fun(case$family)()
    refit <- function(y, rows) glm.fit(x[rows, ], y[rows], family = family)$coefficients
    refitting <- measure$seconds_for(boot::boot(case$data$y, refit, R = 1L))
    c(seconds = building + refitting * resamples / 2)
  })
}

sandwich_bootstrap <- function(case, done = 2L) {
  measure$in_r(function() {
    fitting <- measure$seconds_for(fit <- fit_once(case))
    refitting <- measure$seconds_for(sandwich::vcovBS(fit, R = done, start = TRUE))
    c(seconds = fitting + refitting * resamples / done)
  })
}

# The same analysis as blb()'s, with uniform subsets: one model matrix, and warm starts throughout.
plain_blb <- function(case, s = 20L, r = 100L) {
  measure$in_r(function() {
    family <- match.fun(case$family)()
    fitting <- measure$seconds_for({
      x <- model.matrix(case$formula, case$data)
      full <- glm.fit(x, case$data$y, family = family)$coefficients
    })
    n <- nrow(x)
    b <- round(n^0.7)
    one_subset <- measure$seconds_for({
      rows <- sample.int(n, b)
      subset_x <- x[rows, ]
      subset_y <- case$data$y[rows]
      refit <- function(weights, start) {
        glm.fit(subset_x, subset_y, weights, start, family = family)$coefficients
      }
      own <- refit(rep(1, b), full)
      cov(t(apply(rmultinom(r, n, rep(1, b)), 2L, refit, own)))
    })
    c(seconds = fitting + s * one_subset)
  })
}

with_quantreg <- function(case) {
  measure$in_r(function() {
    loadNamespace("quantreg")
    c(seconds = measure$seconds_for({
      summary(quantreg::rq(case$formula, case$tau, case$data, method = "pfn"), se = "nid")
    }))
  })
}

fixest_in_python <- function(case) {
  measure$in_python(
    "pyfixest", case$data, case$family, deparse1(case$formula),
    c(all.vars(case$cluster), case$absorbed)[[1L]], names(case$data)
  )
}

contenders <- list(
  blb = list(label = "blb", run = blb_contender(2L)),
  blb_alone = list(label = "blb, one thread", run = blb_contender(1L)),
  fit = list(label = "glm() or lm() alone", run = function(case) {
    measure$in_r(function() c(rank = fit_once(case)$rank))
  }),
  sandwich = list(label = "that, and vcovHC()", run = with_sandwich),
  glum = list(label = "glum, one fit", run = function(case) {
    measure$in_python("glum", case$data, case$family)
  }),
  pyfixest = list(label = "pyfixest, one fit with clustered errors", run = fixest_in_python),
  boot = list(label = "boot(), scaled up from 2 fits", run = ordinary_bootstrap),
  vcov_bs = list(label = "vcovBS(), scaled up from 2 resamples", run = sandwich_bootstrap),
  plain = list(label = "plain-R BLB, scaled up from 1 subset", run = plain_blb),
  scipy = list(label = "scipy, scaled up from 200 resamples", run = function(case) {
    measure$in_python("scipy", case$data, case$statistic, 200L) * c(resamples / 200, 1)
  }),
  scipy_arms = list(label = "scipy, no clusters, scaled up from 200", run = function(case) {
    measure$in_python("scipy_arms", case$data, 200L) * c(resamples / 200, 1)
  }),
  sklearn = list(label = "roc_auc_score(), one call", run = function(case) {
    measure$in_python("sklearn", case$data)
  }),
  quantreg = list(label = "rq(\"pfn\") and summary(\"nid\")", run = with_quantreg)
)
