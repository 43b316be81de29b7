\name{blb_ee}
\alias{blb_ee}
\title{Solve and Bootstrap Your Own Estimating Equations}
\description{
Finds the parameters at which the rows' equations add up to zero, and bootstraps them. To allow for an
earlier step of an analysis, put its equations beside those of the later ones.
}
\usage{
blb_ee(data, equations, start, ..., jacobian = NULL, weights = NULL, cluster = NULL,
       strata = NULL, na.rm = FALSE, b = NULL, s = NULL, r = NULL,
       sampling = c("influence", "uniform", "disjoint"),
       method = c("blb", "bootstrap", "bofn", "subsampling"),
       seed = NULL, threads = NULL, control = blb_control(), freq = NULL)
}
\arguments{
  \item{data}{a data frame, matrix or vector, in memory.}
  \item{equations}{a \code{function(theta, d)} that gives a row for each row of \code{d}, and a column for
    each parameter.}
  \item{start}{where the search starts. Its names are those of \code{theta} and of the estimates.}
  \item{\dots}{further arguments of \code{equations} and \code{jacobian}.}
  \item{jacobian}{a \code{function(theta, d)} that gives the derivative of the equations' sum, with a row
    for each equation. With \code{weights} it is a \code{function(theta, d, w)}, and sums by \code{w}. It
    only shortens the search, and is checked against the equations.}
  \item{weights}{prior weights, which multiply each row's equations.}
  \item{cluster, strata, na.rm, b, s, r, sampling, method, seed, threads, control, freq}{as for
    \code{\link{blb_stat}}.}
}
\details{
The function is called on all rows and on subsets, so it must take all that it uses from \code{d}. A row's
values must depend on no other row: make a mean or a scale of the data a parameter, with an equation of
its own. They must be continuous in \code{theta}, though they may have kinks. For quantiles, use
\code{\link{blb_stat}} or \code{\link{blb_rq}}.

It is an error, which names the cause, if the equations are not finite at the start, have no root that can
be found from there, have a singular Jacobian at the root, or depend on other rows. Columns that are so
nearly collinear that the Jacobian's condition number passes \eqn{10^9}{1e9} must be centred and scaled.
}
\value{A list of class \code{c("blb_ee", "blb")}, with the usual methods.}
\seealso{\code{\link{blb_stat}} for an estimator that has no equations.}
\examples{
# The coefficient of variation, from a mean and a variance.
equations <- function(theta, d) {
  deviation <- d$depth - theta[["mean"]]
  cbind(deviation, deviation^2 - (theta[["cv"]] * theta[["mean"]])^2)
}
summary(blb_ee(quakes, equations, c(mean = 300, cv = 1), seed = 1))
}
\keyword{models}
