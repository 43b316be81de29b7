\name{confint.blb}
\alias{confint.blb}
\title{Bootstrap Confidence Intervals}
\description{
Computes confidence intervals of five types. All are based on the \emph{deviations}: each resample's
estimate minus the estimate of its subset.
}
\usage{
\method{confint}{blb}(object, parm = NULL, level = 0.95,
        type = c("percentile", "basic", "normal", "bca", "studentized"),
        center = c("full", "subsets"), ..., simultaneous = FALSE)
}
\arguments{
  \item{object}{a fit.}
  \item{parm}{names or numbers of coefficients. The default is all.}
  \item{level}{the confidence level.}
  \item{type}{see \sQuote{Details}.}
  \item{center}{\code{"full"} places the deviations around the full-data estimate.
    \code{"subsets"} averages the ends of the subsets' own intervals, as Kleiner et al. do. Unless the
    subsets are anchored (see \sQuote{Sampling} in \code{\link{blb}}), their centre is only as precise as
    an estimate from \code{s * b} rows, so they have the right width but cover too seldom.}
  \item{\dots}{not used: see \link{blb_packages}.}
  \item{simultaneous}{if \code{TRUE}, \code{level} is the chance that the intervals of all the
    coefficients in \code{parm} cover at once. All are widened by one multiple of their standard
    errors, until that share of the resamples lies within every one. For many small or skewed groups
    they cover too rarely, and get a warning. The studentized type does best there.}
}
\details{
\describe{
  \item{\code{"percentile"}}{The estimate plus the quantiles of the deviations.}
  \item{\code{"basic"}}{The estimate minus those quantiles.}
  \item{\code{"normal"}}{The estimate plus or minus a multiple of the standard error.}
  \item{\code{"bca"}}{Percentile, corrected for the bias and skewness of an estimate from \eqn{n}
    rows.}
  \item{\code{"studentized"}}{From the quantiles of each deviation over its own standard error.
    Unless the fit had \code{blb_control(studentize = TRUE)}, it is run again with its seed. For
    \code{\link{blb_stat}} this takes 50 more evaluations for each resample. Not for time series.}
}
Quantiles are of type 8, taken in each subset and averaged. The deviations of all subsets are pooled
instead where a subset has fewer than two resamples in a tail, where \code{b} is \eqn{n}, and for the
built-in quantiles. There is a warning if even the pooled resamples are too few for the level.
Failed resamples are left out of every type alike.
}
\value{A matrix of lower and upper ends, \code{NA} where there is no standard error.}
\seealso{\code{\link{blb_quality}} for widths; \code{\link{blb_transform}} for functions of the
  coefficients.}
\examples{
fit <- blb(mpg ~ wt + hp, mtcars, seed = 1)
confint(fit)
confint(fit, "hp", level = 0.9, type = "bca")
confint(fit, simultaneous = TRUE)
}
