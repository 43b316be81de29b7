\name{drop1.blb_glm}
\alias{drop1.blb_glm}
\alias{add1.blb_glm}
\alias{extractAIC.blb_glm}
\title{Drop or Add Single Terms}
\description{
These give the deviance and AIC that \code{\link{glm}} gives each model, so \code{\link{step}} and
\code{MASS::stepAIC} work. Their tests are Wald tests on the bootstrap covariance.
}
\usage{
\method{drop1}{blb_glm}(object, scope, scale = 0, test = "none", k = 2, trace = FALSE,
      sorted = FALSE, ...)
\method{add1}{blb_glm}(object, scope, scale = 0, test = "none", k = 2, trace = FALSE,
     sorted = FALSE, ...)
\method{extractAIC}{blb_glm}(fit, scale = 0, k = 2, ...)
}
\arguments{
  \item{object, fit}{a fit from \code{\link{blb}}.}
  \item{scope}{a formula or the names of the terms to try, as for \code{\link{drop1}}.}
  \item{scale}{must be 0, since no variance is assumed.}
  \item{test}{\code{"none"}, or a \code{test} of \code{\link{anova.blb_glm}}.}
  \item{k}{the penalty for each coefficient in the AIC.}
  \item{sorted}{whether to sort the rows by AIC.}
  \item{trace, \dots}{not used.}
}
\details{
Each term takes one fit to all the rows. A test of an added term also takes that model's bootstrap.
\code{add1}, and \code{drop1} on a fit to a source, evaluate the fit's call again; it is an error if
the data have changed, or if missing values change the number of rows.

For families such as \code{Gamma}, \code{glm}'s own \code{drop1} approximates each AIC with the
first model's dispersion, so its table and the path of \code{step} can differ from these.

The AIC assumes the family's variance and independent rows. The standard errors of a chosen model do
not allow for the choice.
}
\value{A table of class \code{"anova"}. \code{extractAIC} gives the rank and the AIC.}
\examples{
fit <- blb(breaks ~ wool + tension, warpbreaks, family = poisson, seed = 1)
drop1(fit, test = "Chisq")
add1(fit, ~ wool * tension)
}
