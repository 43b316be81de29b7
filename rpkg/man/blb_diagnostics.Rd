\name{blb_diagnostics}
\alias{blb_diagnostics}
\title{Check the Standard Errors of a Fit}
\description{
For each coefficient: how precise its standard error is, how much the subsets disagree, and how many
resamples failed.
}
\usage{
blb_diagnostics(fit)
}
\arguments{
  \item{fit}{a fit, such as one from \code{\link{blb}} or \code{\link{blb_stat}}.}
}
\value{
A data frame with a row for each coefficient.
  \item{se, bias}{the bootstrap's standard error and bias.}
  \item{mc_error}{how much \code{se} would vary with the seed, as a share of it. More subsets reduce
    it.}
  \item{spread}{the coefficient of variation of the subsets' standard errors. Resampling alone gives
    about \code{1 / sqrt(2 * r)}; much more means that \code{b} is small for this coefficient.}
  \item{distortion}{for built-in models and moments, the subsets' sandwich standard error over that
    of the full data. It is near 1 if the subsets stand for the data. \code{NA} where it is not known.}
  \item{rank_deficient, separated, unconverged, not_finite}{the resamples lost for each cause.}
  \item{flags}{the kinds of warning that name the coefficient: see \link{blb_conditions}.}
}
\seealso{\code{\link{plot.blb}}; \code{vignette("trust", "blb")}.}
\examples{
blb_diagnostics(blb(mag ~ depth + stations, quakes, seed = 1))
}
