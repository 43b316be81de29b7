\name{anova.blb_glm}
\alias{anova.blb_glm}
\title{Wald Tests of Terms and Nested Models}
\description{
Chi-squared tests on the bootstrap covariance. Unlike the tests of deviance in
\code{\link{anova.glm}}, they do not assume the family's variance.
}
\usage{
\method{anova}{blb_glm}(object, ..., test = c("Chisq", "Wald"))
}
\arguments{
  \item{object, \dots}{one or more fits from \code{\link{blb}}.}
  \item{test}{two names for the one test. \code{"LRT"}, \code{"Rao"} and \code{"F"} give it too,
    with a message that says so.}
}
\details{
With one fit, each term is tested after all others except the interactions that contain it
(type II). The order of the terms does not matter, as it does in \code{anova.glm}.

With several, each is compared with the one before. They must be fitted to the same rows, and the
smaller model's coefficients must be among the larger's by name.

The covariance of \eqn{q} coefficients takes many more than \eqn{q} resamples to estimate. There is a
warning where noise in it would raise the statistic by over a quarter of a standard deviation, which
with the default \code{s} and \code{r} is at about 80 coefficients in one test.
}
\value{A table of class \code{"anova"}. A test is \code{NA}, with a warning, if one of its
  coefficients has no standard error.}
\examples{
fit <- blb(breaks ~ wool * tension, warpbreaks, family = poisson, seed = 1)
anova(fit)
anova(update(fit, . ~ tension), fit)
}
