\name{plot.blb}
\alias{plot.blb}
\title{Plot a Fit}
\description{
Draws the intervals, the convergence of the standard errors, and the replicates of each subset.
}
\usage{
\method{plot}{blb}(x, which = c("intervals", "trace", "replicates"), parm = NULL,
     level = 0.95, type = c("percentile", "basic", "normal", "bca", "studentized"),
     ...)
}
\arguments{
  \item{x}{a fit.}
  \item{which}{the panels to draw, on one page.}
  \item{parm}{names or numbers of coefficients. The default is the first 25 after the intercept, with
    replicates for the first three. Replicates are drawn for nine at most. Coefficients without a
    standard error are left out.}
  \item{level, type}{of the intervals: see \code{\link{confint.blb}}.}
  \item{\dots}{not used: see \link{blb_packages}.}
}
\details{
\describe{
  \item{\code{"intervals"}}{Estimates and intervals, or widths for a fit without an estimate.}
  \item{\code{"trace"}}{Each standard error as subsets are added, divided by its final value.
    Lines should
    settle well inside the grey band of 5\%. If they still jump at the right, raise \code{s}.}
  \item{\code{"replicates"}}{A box for each of the first 30 subsets, with lines at the estimate and
    the percentile interval. The boxes should be of similar height. If some are far taller, a few rows
    decide the answer: raise \code{b}.}
}
}
\value{\code{x}, invisibly.}
\examples{
fit <- blb(mag ~ scale(depth) + scale(stations) + scale(lat), quakes, seed = 1)
plot(fit)
plot(fit, "replicates", parm = 2)
}
\keyword{hplot}
