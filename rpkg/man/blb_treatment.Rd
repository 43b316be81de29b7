\name{blb_treatment}
\alias{blb_treatment}
\alias{plot.blb_treatment}
\title{The Effect of a Treatment, Adjusted for Covariates}
\description{
Estimates the average effect of a treatment that has two values, and the mean outcome with it and without
it. The standard errors allow for the fitting of every model. The effect is causal only if the covariates
include all that affects both the treatment and the outcome.
}
\usage{
blb_treatment(formula, treatment, data, family = gaussian(),
              estimator = c("aipw", "ipw", "gformula"), estimand = c("ATE", "ATT"),
              weights, subset, na.action, offset, cluster = NULL, strata = NULL,
              b = NULL, s = NULL, r = NULL,
              sampling = c("influence", "uniform", "disjoint"),
              method = c("blb", "bootstrap", "bofn", "subsampling"),
              seed = NULL, threads = NULL, backend = c("threads", "future"),
              control = blb_control(), freq = NULL)
}
\arguments{
  \item{formula}{the model of the outcome. One that names the treatment is fitted as it is written, and
    any other is fitted in each arm.}
  \item{treatment}{the logistic model of the treatment, as in \code{d ~ x + z}, or \code{~d} if it was
    randomised. The treatment is 0 or 1, logical, or has two levels, of which the second is treated.}
  \item{family}{a built-in family for the outcome, which may be continuous, binary or a count.}
  \item{estimator}{\code{"ipw"} weights each arm by the inverse of its propensity, and normalises the
    weights; it uses only the response of \code{formula}. \code{"gformula"} averages the outcome model's
    predictions. \code{"aipw"} adds to those the weighted residuals, and is \emph{doubly robust}: it is
    consistent if either model is right.}
  \item{estimand}{the mean effect on all rows, or on the treated.}
  \item{data, weights, subset, na.action, offset, cluster, strata, b, s, r, sampling, method, seed,
    threads, backend, control, freq}{as for \code{\link{blb}}. The weights apply to both models and to the
    means, and the offset to the outcome. A row that either model lacks is left out of both.}
}
\section{Overlap and balance}{
\code{summary} shows both. \code{plot} draws the balance, unless \code{which} names a panel of
\code{\link{plot.blb}}. They come from the model of the treatment, whichever the estimator.

There is a warning of poor overlap if the weights leave either arm an effective sample of under a quarter
of its rows, or under half if that is fewer than 150. The warning takes the lesser of the table's figure and
the one that all rows' propensities lead one to expect, which shows rows that have no like in the other arm.
The estimate then rests on a few rows or on extrapolation, and no bootstrap's interval can be
trusted. It is an error if the covariates tell the arms apart exactly.
}
\value{
A list of class \code{c("blb_treatment", "blb")}, with the usual methods. Its entries are the effect,
\code{treated} and \code{untreated}. These elements may also be read:
  \item{overlap}{for each arm, its rows, their effective number once they are weighted, and their least
    and greatest propensity.}
  \item{balance}{for each covariate, the treated's mean less the untreated's, before and after weighting.
    The unit is the arms' pooled standard deviation before weighting, or for an ATT the treated's.}
}
\seealso{\code{\link{blb_effects}}; \code{vignette("effects", "blb")}.}
\examples{
fit <- blb_treatment(death ~ age + sex, mgus ~ age + sex, survival::flchain, binomial,
                     estimand = "ATT", seed = 1)
summary(fit)
plot(fit)

# The ratio of the risks.
blb_transform(fit, function(means) c(ratio = means[["treated"]] / means[["untreated"]]))
}
\keyword{models}
