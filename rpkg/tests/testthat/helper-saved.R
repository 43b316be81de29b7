# What every method says of a fit. It is run in a fresh process, so it stands alone.
use_every_method <- function(fit) {
  loadNamespace("blb")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(fit)
  utils::capture.output(print(fit), summary(fit))
  types <- c("percentile", "basic", "normal", "bca", "studentized")
  common <- list(
    coef = coef(fit), vcov = vcov(fit), nobs = nobs(fit), summary = coef(summary(fit)),
    intervals = sapply(types, function(type) confint(fit, type = type), simplify = FALSE),
    diagnostics = blb::blb_diagnostics(fit), replicates = blb::blb_replicates(fit),
    quality = blb::blb_quality(fit, colMeans), transform = confint(blb::blb_transform(fit, exp))
  )
  c(common, if (inherits(fit, "blb_glm")) {
    list(
      predict = predict(fit, datasets::warpbreaks[1:3, ], se.fit = is.null(fit[["absorbed"]])),
      fitted = fitted(fit),
      residuals = residuals(fit), loglik = logLik(fit), deviance = deviance(fit),
      formula = deparse(formula(fit)), family = family(fit)$family, anova = anova(fit)$Chisq
    )
  })
}
environment(use_every_method) <- globalenv()

# Studentizing runs the estimator again, so it needs all that a fit keeps of how to do that.
run_again <- function(fit) {
  loadNamespace("blb")
  type <- if (inherits(fit, "blb_transform")) "basic" else "studentized"
  list(coef = coef(fit), vcov = vcov(fit), ends = confint(fit, level = 0.5, type = type))
}
environment(run_again) <- globalenv()
