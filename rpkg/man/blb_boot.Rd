\name{blb_boot}
\alias{blb_boot}
\alias{plot.blb_boot}
\alias{$.blb_boot}
\title{Run a Call Written for boot()}
\description{
Takes a call of \code{boot::boot} with only the name changed. On large data it gives the same answer from
a few passes over the rows.
}
\usage{
blb_boot(data, statistic, R = 2000, sim = "ordinary", stype = c("i", "f", "w"),
         strata = NULL, L = NULL, m = 0, weights = NULL, ran.gen = NULL, mle = NULL,
         simple = FALSE, ..., parallel = c("no", "multicore", "snow"), ncpus = NULL,
         cl = NULL, cluster = NULL, seed = NULL, threads = NULL, control = blb_control())

\method{plot}{blb_boot}(x, which = "replicates", parm = index, ..., index = 1L, jack = FALSE)
}
\arguments{
  \item{data, statistic, stype}{as for \code{boot}: the statistic gets all the data, and then row
    numbers, frequencies or weights.}
  \item{R}{the number of replicates.}
  \item{sim, m, weights}{must be left at their defaults. Other kinds of bootstrap are refused.}
  \item{strata, cluster}{a vector or a one-sided formula, as for \code{\link{blb}}.}
  \item{L, ran.gen, mle, simple}{have no effect on an ordinary bootstrap's result, here or in
    \code{boot}.}
  \item{\dots}{further arguments for \code{statistic}, or for \code{\link{plot.blb}}. A statistic that has
    an argument called \code{cluster}, \code{seed}, \code{threads} or \code{control} gets that too.}
  \item{parallel, ncpus, cl}{\code{ncpus} stands for \code{threads}, and \code{parallel = "no"}, if
    given, for one of them. A cluster \code{cl} is not used.}
  \item{seed, threads, control}{as for \code{\link{blb}}.}
  \item{x}{a result of \code{blb_boot}.}
  \item{which, parm}{as for \code{\link{plot.blb}}.}
  \item{index}{another name for \code{parm}.}
  \item{jack}{must be \code{FALSE}.}
}
\details{
The statistic is assessed as a function of rows: see \code{\link{blb_stat}}. So it may be called with
fewer row numbers than the data have rows. One that also uses the data without indexing them, as a
residual bootstrap does, is found out and gets the ordinary bootstrap. There, as in \code{boot}, each
position holds a row of its own stratum.

Small strata are resampled as \code{boot} does it, which makes standard errors too small. If there are
many, a warning says so; \code{blb_stat} corrects for it.
}
\value{
A fit like those of \code{\link{blb_stat}}, which also has \code{boot}'s elements \code{t0}, \code{t},
\code{R}, \code{sim}, \code{stype} and \code{statistic}.

\code{boot::boot.ci} gives every type of interval, and BCa costs no more than the others.
\code{broom::tidy} gives the columns that it does for \code{boot}, so \code{statistic} is the estimate.
The rows of the resamples are not kept, so \code{boot.array}, \code{jack.after.boot} and the regression
in \code{empinf} stop with an error.
}
\examples{
slope <- function(d, i) cov(d$mag[i], d$stations[i]) / var(d$mag[i])
fit <- blb_boot(quakes, slope, R = 999, seed = 1)
sd(fit$t)
confint(fit, type = "bca")
}
\keyword{nonparametric}
