\name{blb_packages}
\alias{blb_packages}
\title{Use a Fit with Other Packages}
\description{
The packages below accept a fit from \pkg{blb}, and use its bootstrap covariance with the normal
distribution. None of them is needed to use \pkg{blb}.

Packages often pass a method arguments that are meant for other kinds of model. The methods ignore
those, as \code{glm}'s do. But an unknown argument gets a warning if you wrote the call yourself, or
if it differs by one letter from an argument of the method.
}
\section{broom}{
\preformatted{tidy(x, conf.int = FALSE, conf.level = 0.95, conf.type = "percentile",
     exponentiate = FALSE)
glance(x)
augment(x, data = model.frame(x), newdata = NULL, type.predict = "link",
        type.residuals = "deviance", se_fit = FALSE)}
The arguments are those of broom's methods for \code{glm}, and \code{conf.type} is the \code{type} of
\code{\link{confint.blb}}. \code{augment} is for models, and adds \code{.fitted}, \code{.se.fit} and
\code{.resid}. For a fit with groups, \code{tidy} adds a column for each variable of \code{by}, and the
\code{metric}. Several statistics of several columns also get their \code{measure} and \code{column}.
\code{glance} has \code{nclusters} if there are clusters.
}
\section{modelsummary and texreg}{
Both take any fit, and show the numbers of rows and of clusters. Their intervals are normal ones.
}
\section{marginaleffects}{
Its functions take a model, with no option to set; \pkg{blb} adds its class to the option
\code{marginaleffects_model_classes} when one is called. They use the delta method with the covariates
held fixed, whereas \code{\link{blb_effects}} resamples those too. They take absorbed effects as known,
which gets a warning.
}
\section{lmtest and car}{
\code{coeftest}, \code{coefci} and \code{linearHypothesis} take any fit; \code{waldtest} and
\code{Anova} take a model. \code{Anova} gives Wald tests of type II or III, also for a fit to a source.
A coefficient without a standard error prevents only the tests that involve it.
}
\section{emmeans}{
\code{emmeans} and the functions built on it take a model, and heed its prior weights and a
\code{vcov.} of your own. For a fit to a source read in chunks, give rows to base the grid on as
\code{data}; such a fit may have no aliased coefficient.
}
\section{mice and survey}{
\code{mice::pool(with(imputations, blb(y ~ x)))} pools the fits with their bootstrap covariances.
\code{survey::regTermTest} and \code{survey::svycontrast} take a fit.
}
\section{parameters and ggeffects}{
\code{parameters::model_parameters} and \code{ggeffects::ggpredict} take a model. Their intervals are
normal ones; \code{\link{confint.blb}} has the other types.
}
\section{sandwich}{
\code{estfun} and \code{bread} give what they give for a \code{glm}, so \code{vcovHC} and
\code{vcovCL} give their own formulas' covariances, to compare with the bootstrap's.

These do not take a fit with absorbed effects. For \pkg{emmeans}, the mean of the rows' effects is the
intercept of such a fit.
}
\seealso{\code{\link{vcovBLB}}, for packages that take a covariance matrix.}
\examples{
fit <- blb(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
if (requireNamespace("broom", quietly = TRUE)) {
  broom::tidy(fit, conf.int = TRUE, exponentiate = TRUE)
}
if (requireNamespace("emmeans", quietly = TRUE)) {
  emmeans::emmeans(fit, "tension", type = "response")
}
}
