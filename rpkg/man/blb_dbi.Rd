\name{blb_dbi}
\alias{blb_dbi}
\title{A Database Query as a Source of Rows}
\description{
Describes a query, to be given as \code{data} to \code{\link{blb}}, \code{\link{blb_rq}} or
\code{\link{blb_stat}}. See
\link{blb_sources} for what all sources have in common. A lazy table of \pkg{dbplyr} needs no such call: give
it as \code{data}, and only the columns that are needed are fetched.
}
\usage{
blb_dbi(con, query, ..., params = NULL, chunk_rows = 100000, cache_dir = NULL)
}
\arguments{
  \item{con}{a connection from \code{DBI::dbConnect()}. It is left open.}
  \item{query}{an SQL query, which is sent exactly as it is written.}
  \item{\dots}{must be empty.}
  \item{params}{a list of values for the query's placeholders.}
  \item{chunk_rows}{how many rows are fetched at a time.}
  \item{cache_dir}{the folder in which to cache the rows. \code{NULL} is \code{\link{tempdir}()}.}
}
\details{
Each fit runs the query once and makes its passes over the cache, so it sees one state of the
database. Add \code{ORDER BY} if a seed must give the same resamples from one fit to the next.
Select only the columns that you need. Memory stays small only with a driver that fetches rows on
demand, as \pkg{RSQLite} does. A driver that reports the query as complete before the first fetch, as
\pkg{sparklyr}'s does, is asked for all rows at once. It is an error if a driver returns fewer rows
than it reports.

SQLite lets one column hold both text and numbers, or both large whole numbers and fractions, which its
driver would cut off. If a column that is used does, that is an error, which names the remedy.
}
\value{
An object of class \code{"blb_source"}.
}
\examples{
if (requireNamespace("RSQLite", quietly = TRUE)) {
  con <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  DBI::dbWriteTable(con, "quakes", quakes)
  deep <- blb_dbi(con, "SELECT mag, stations FROM quakes WHERE depth > ?",
                  params = list(300))
  print(blb(stations ~ mag, deep, family = poisson, seed = 1))
  DBI::dbDisconnect(con)
}
}
