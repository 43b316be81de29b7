\name{blb_parquet}
\alias{blb_parquet}
\title{Parquet Files and Arrow Datasets as Sources of Rows}
\description{
Describes Parquet files, to be given as \code{data}. It needs the \pkg{arrow} package. See
\link{blb_sources} for what all sources have in common.
}
\usage{
blb_parquet(path, ..., select = NULL, cache_dir = NULL)
}
\arguments{
  \item{path}{files, folders, or patterns such as \code{"logs/*.parquet"}. The files of each are read
    in sorted order.}
  \item{\dots}{must be empty.}
  \item{select}{the columns to offer. A model reads only those that it names, but \code{\link{blb_stat}}
    and a dot in a formula take all that are offered.}
  \item{cache_dir}{the folder in which to cache the columns. \code{NULL} is \code{\link{tempdir}()}.}
}
\details{
A subfolder such as \file{year=2024} gives a column. It holds numbers, dates or logical values only if
every name is written as such a value would be, so \file{zip=00501} is text. The folder of a Delta Lake,
Iceberg or Hudi table also holds rows that its log has removed, and is refused.

The files are read once, a row group at a time, so the needed columns of one row group must fit in memory.
Whole numbers beyond \eqn{2^{53}}{2^53} may label clusters, strata or absorbed levels, and are otherwise
refused.
}
\section{Arrow's own objects}{
A dataset from \code{arrow::open_dataset()} may be given as \code{data} too, and is read with the schema
that you opened it with. So may a \pkg{dplyr} query of one, or a \code{RecordBatchReader}, which can be read
only once. An Arrow table is made a data frame.

Memory stays small for whole Parquet files whose folders are named as above. For a query, or another
format, Arrow reads ahead without a limit. If that takes too much memory, write the rows with
\code{arrow::write_dataset()} first.
}
\value{
An object of class \code{"blb_source"}.
}
\examples{
if (requireNamespace("arrow", quietly = TRUE)) {
  folder <- tempfile()
  arrow::write_dataset(ToothGrowth, folder, partitioning = "supp")
  print(blb(len ~ dose + supp, blb_parquet(folder), seed = 1))
  unlink(folder, recursive = TRUE)
}
}
