\name{blb_sources}
\alias{blb_sources}
\alias{print.blb_source}
\title{Data Larger than Memory, and Workers}
\description{
This page describes fits to data that are not in memory, and fits that are shared among processes or
machines. \code{\link{blb_csv}}, \code{\link{blb_parquet}}, \code{\link{blb_dbi}} and \code{\link{blb_chunks}} each make a
\emph{source}, which \code{\link{blb}}, \code{\link{blb_rq}}, \code{\link{blb_treatment}} and
\code{\link{blb_stat}} accept as
\code{data} and read chunk by chunk. An Arrow dataset and a lazy table of \pkg{dbplyr} are sources as they
are.
}
\section{Memory and disk}{
Memory holds one chunk, the subsets, and the labels of any clusters. If the subsets of a built-in
estimator do not fit together in the \code{memory_limit} of \code{\link{blb_control}}, they are drawn a
few at a time, which takes more passes over the data. The limit does not cover the labels of clusters, or
the subsets of a statistic written in R. Where the rows are cached and \code{b} is left to its default,
the limit defaults to a tenth of the cache's size, but at least 384 MiB and at most 4 GiB.

Files and queries are read once into a cache in \code{cache_dir}, which is removed when the fit ends. The
default is \code{tempdir()}, which should be on a disk and not in memory. The cache takes 8 bytes for
each decimal number used and 4 for each integer or label, and up to twice that where rows are dropped.
For a statistic written in R it holds every column twice.
}
\section{Fits from a source}{
A seed gives the fit that the same rows would give in memory, to within the tolerance of convergence.
Factor levels and column types are settled over all chunks, so a level may first occur in the last one.
Text may be a binomial response.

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
  \item A model that absorbs effects copies its columns, to a temporary file in \env{TMPDIR} if they are
    large. Only the levels must fit in memory.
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

The workers are sent the objects that a statistic or formula names in its code, and nothing else from
its environment. Objects reached by \code{get()}, and S3 methods defined outside a package, are not
found. The workers take on this session's time zone, collation and options such as \code{contrasts}.
Your statistic is also tried on one subset both here and there, and it is an error if the two differ.

The work of a lost worker is started again, twice at most. If that fails, as it does where the plan
does not replace its workers, the fit ends with a \code{blb_error_worker}. A result never rests on
fewer subsets than were asked for.
}
\section{Slurm}{
On a Slurm cluster, use \pkg{future.batchtools}. In this template \code{memory} is megabytes for each
core, and \code{walltime} is seconds.
\preformatted{future::plan(future.batchtools::batchtools_slurm,
  workers = 20, resources = list(ncpus = 4, memory = 1024, walltime = 3600),
  template = system.file("templates", "slurm-simple.tmpl", package = "batchtools")
)
orders <- blb_csv("/cluster/orders/*.csv.gz", cache_dir = "/cluster/scratch")
blb(returned ~ log(price) + shop, orders, family = binomial, backend = "future")}
Every node must also see the working directory under the same path. Each pass over the data is one round
of jobs, and a generalized linear model takes about ten. Where the queue is slow, ask for one allocation
and use \code{future::cluster} with one worker on each node, which then uses all of the node's
processors. \pkg{blb} is tested with worker processes on one machine, and not on a Slurm cluster.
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
