\name{blb_sources}
\alias{blb_sources}
\alias{print.blb_source}
\title{Data Larger than Memory, and Workers}
\description{
\code{\link{blb_csv}}, \code{\link{blb_dbi}} and \code{\link{blb_chunks}} make sources, which
\code{\link{blb}}, \code{\link{blb_rq}} and \code{\link{blb_stat}} read chunk by chunk.
\code{backend = "future"} spreads
the work over other processes or machines.
}
\section{Fits from a source}{
A seed gives the fit that the same rows would give in memory, to within the tolerance of
convergence. Factor levels are settled over all chunks, and text may be a binomial response. Memory
holds one chunk, the subsets, and the labels of any clusters. The \code{memory_limit} of
\code{\link{blb_control}} bounds the subsets of a built-in estimator, at the price of more passes.
Where the rows are cached and \code{b} is left to its default, the limit defaults to a tenth of the
cache's size, but at least 768 MiB and at most 4 GiB.

Files and queries are read once into a cache on disk, which is removed when the fit ends. It takes
8 bytes for each decimal number used and 4 for each integer or label, and up to twice that where
rows are dropped. For a statistic written in R it holds every column twice.

A source differs from a data frame in these ways:
\itemize{
  \item A term must depend on its own row alone. \code{poly(x, 2)}, \code{scale(x)},
    \code{ns(x, df = 3)}, \code{cut(x, 3)} and \code{I(x - mean(x))} are refused by name; with their
    constants given, as in \code{scale(x, 10, 2)}, they work, as do \code{factor()} and
    \code{relevel()}. Terms are tried on each chunk's first, middle, last, smallest, largest and
    missing values, so a function of your own that uses other rows only elsewhere can escape notice.
  \item \code{weights}, \code{subset} and \code{offset} must be computed from the columns, and
    \code{cluster}, \code{strata} and \code{inclusion} must be formulas.
  \item The family must be built in, and \code{na.action} may only drop rows or fail.
  \item Effects cannot be absorbed: \code{y ~ x | firm} is refused.
  \item A statistic written in R gets a data frame. It is never called on all rows, so it has
    intervals only if you give \code{estimate}.
  \item The fit holds no rows: it has no \code{fitted()} or \code{residuals()}, and \code{predict()}
    needs \code{newdata}.
}
}
\section{Workers}{
With \code{backend = "future"}, subsets are sent to the workers of the current
\code{future::plan()}, which need \pkg{blb} installed. A seed gives the result that threads give,
unless a statistic draws random numbers of its own. Files given to \code{blb_csv()} are also parsed
and scanned by the workers, one file to a worker, so the files and \code{cache_dir} must have the
same paths on all of them. \code{threads} counts for each worker. By default the workers on a machine
share its \code{future::availableCores()} equally, whatever the option \code{mc.cores} says there.

A statistic or formula takes along the objects that its code names, and nothing else from where it
was made. Objects reached by \code{get()}, and S3 methods defined outside a package, are not found.

The work of a lost worker is started again, twice at most. If that fails, as it does where the plan
does not replace its workers, the fit ends with a \code{blb_error_worker}. A result never rests on
fewer subsets than were asked for.
}
\seealso{
\code{vignette("big-data", package = "blb")}
}
\examples{
if (requireNamespace("future", quietly = TRUE)) {
  # future::plan(future::multisession) would use every core.
  capped_mean <- function(data, w) sum(w * pmin(data, 5)) / sum(w)
  blb_stat(quakes$mag, capped_mean, seed = 1, backend = "future")
}
}
