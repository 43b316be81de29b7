\name{blb_wild}
\alias{blb_wild}
\title{The Wild Cluster Bootstrap}
\description{
Tests a coefficient or a linear contrast by the restricted wild cluster bootstrap, and inverts that
test for an interval. With few or unequal clusters, it keeps its level better than the fit's own tests.
}
\usage{
blb_wild(fit, parm, null = 0, draws = 9999, level = 0.95, weights = NULL)
}
\arguments{
  \item{fit}{a model from \code{\link{blb}} with clusters in one way, which are the ones used here. It
    may have absorbed effects or instruments, and may come from a source. It may not have strata,
    \code{by} or a penalty.}
  \item{parm}{what to test. It may be coefficients, by name or position; contrasts as text, such as
    \code{"x - 2 * z"} or \code{"x = z"}; a contrast as named numbers, such as \code{c(x = 1, z = -2)}; or
    a matrix with a row for each contrast. The default is every coefficient.}
  \item{null}{the value that is tested, or one for each test.}
  \item{draws}{the number of draws. Signs are all enumerated instead if that takes no more.}
  \item{level}{the confidence level.}
  \item{weights}{\code{"rademacher"} for random signs, or \code{"webb"} for Webb's six values. The
    default is Webb's below 12 clusters, and signs from there on. With Webb's weights, each cluster's
    residuals come from a restricted fit to the other clusters.}
}
\details{
The p-value is the share of draws whose clustered t value is strictly further from zero than that of
the data. The draws depend on the fit's seed. A model that is not linear is linearised at its estimate,
and instruments keep their first stage.

The wild bootstrap fails too if only one or two clusters are treated, or if there are under five in
all. It then warns. It does not remove the bias of weak instruments, nor that of a binomial model with
many absorbed effects.

A fit keeps the sums that this needs if it has at most 10,000 clusters, and their number times the
squared number of coefficients is at most about a million.
}
\value{
A data frame with the columns \code{term}, \code{estimate}, \code{p.value}, \code{conf.low} and
\code{conf.high}.
}
\references{
Cameron, A. C., Gelbach, J. B. and Miller, D. L. (2008). Bootstrap-based improvements for inference with
clustered errors. \emph{Review of Economics and Statistics}, 90, 414--427.
}
\seealso{\code{vignette("panels")}}
\examples{
fit <- suppressWarnings(blb(uptake ~ Type + Treatment + log(conc), CO2, cluster = ~Plant, seed = 1))
blb_wild(fit, c("Treatmentchilled", "TypeMississippi - Treatmentchilled"))
}
