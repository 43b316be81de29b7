\name{blb-package}
\alias{blb-package}
\docType{package}
\title{The Bag of Little Bootstraps}
\description{
Bootstrap standard errors and intervals for data on which the ordinary bootstrap is too slow.

The method draws \code{s} subsets of \code{b} rows from the \code{n}. From each it draws \code{r}
resamples of the full size \code{n}, held as \code{b} counts, and evaluates the estimator with the
counts as weights. The spread of a subset's resamples is then that of an estimate from \code{n}
rows, at the cost of one from \code{b}.
}
\section{Where to start}{
\tabular{ll}{
  \code{\link{blb}} \tab linear and generalized linear models \cr
  \code{\link{blb_rq}} \tab quantile regression \cr
  \code{\link{blb_model}}, \code{\link{vcovBLB}} \tab a model that another package has fitted \cr
  \code{\link{blb_stat}} \tab built-in statistics, and any estimator that takes weights \cr
  \code{\link{blb_compare}} \tab differences and lifts between groups, or between two scores \cr
  \code{\link{summary.blb}}, \code{\link{confint.blb}} \tab tables and intervals \cr
  \code{\link{blb_diagnostics}}, \code{\link{plot.blb}} \tab whether to trust the result \cr
  \code{\link{blb_control}} \tab adaptive settings, time series, limits \cr
  \code{\link{blb_csv}}, \code{\link{blb_dbi}}, \code{\link{blb_chunks}} \tab data larger than memory
}
\code{vignette("blb")} is a short tour.
}
\section{Threads}{
A fit uses \code{threads} if that is given, else \code{options(blb.threads)}, else every processor
that the process may use within its container's quota. Under \command{R CMD check}'s limit the
default is at most two. One seed gives identical results on any number of threads.
}
\references{
Kleiner, A., Talwalkar, A., Sarkar, P. and Jordan, M. I. (2012). The Big Data Bootstrap.
\emph{Proceedings of the 29th International Conference on Machine Learning}.
}
\keyword{package}
