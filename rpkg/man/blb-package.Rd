\name{blb-package}
\alias{blb-package}
\docType{package}
\title{The Bag of Little Bootstraps}
\description{
Bootstrap standard errors and intervals for data on which the ordinary bootstrap is too slow.

The method draws \code{s} subsets of \code{b} rows from the \code{n} rows of the data. From each subset
it draws \code{r} resamples of the full size \code{n}. A resample is held as \code{b} counts, which the
estimator takes as weights. So it varies as an estimate from \code{n} rows does, but costs only as much
as one from \code{b}.
}
\section{Where to start}{
\tabular{ll}{
  \code{\link{blb}} \tab linear and generalized linear models, and instruments \cr
  \code{\link{blb_rq}} \tab quantile regression \cr
  \code{\link{blb_wild}} \tab tests and intervals for few clusters \cr
  \code{\link{blb_effects}}, \code{\link{blb_treatment}} \tab average effects, and a treatment's effect \cr
  \code{\link{blb_ee}} \tab your own estimating equations \cr
  \code{\link{blb_model}}, \code{\link{vcovBLB}} \tab a model that another package has fitted \cr
  \code{\link{blb_stat}} \tab built-in statistics, and any function of rows \cr
  \code{\link{blb_boot}} \tab a call that was written for \code{boot::boot} \cr
  \code{\link{blb_compare}} \tab differences and lifts between groups, or between two scores \cr
  \code{\link{summary.blb}}, \code{\link{confint.blb}} \tab tables and intervals \cr
  \code{\link{blb_diagnostics}}, \code{\link{plot.blb}} \tab whether to trust the result \cr
  \code{\link{blb_control}} \tab adaptive settings, time series, limits \cr
  \code{\link{blb_csv}}, \code{\link{blb_dbi}}, \code{\link{blb_chunks}} \tab data larger than memory
}
\code{vignette("blb")} is a short tour.
}
\section{Terms used in these pages}{
\describe{
  \item{entry}{One number of the estimate, such as a coefficient.}
  \item{replicate, deviation}{The estimate from one resample, and its difference from the estimate of
    that resample's subset.}
  \item{Monte Carlo error}{How much a result would change with another seed.}
  \item{sandwich}{The robust (Huber-White) covariance, computed by formula.}
  \item{source}{Data that are read in chunks and not held in memory: see \link{blb_sources}.}
  \item{pass}{One reading of all the rows.}
}
Influence sampling, anchoring and matching are explained under \sQuote{Sampling} in \code{\link{blb}}.
}
\section{Threads}{
A fit uses \code{threads} if that is given, else \code{options(blb.threads)}, else every processor
that the process may use within its container's quota. Under \command{R CMD check}'s limit the
default is at most two. One seed gives identical results on any number of threads.
}
\references{
Kleiner, A., Talwalkar, A., Sarkar, P. and Jordan, M. I. (2012). The Big Data Bootstrap.
\emph{Proceedings of the 29th International Conference on Machine Learning}.

\code{citation("blb")} gives the references for the package and for this paper.
}
\keyword{package}
