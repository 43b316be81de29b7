\name{blb_compare}
\alias{blb_compare}
\alias{print.blb_compare}
\alias{plot.blb_compare}
\title{Compare Groups, or Entries of a Fit}
\description{
Differences, ratios or percent lifts against a reference, with intervals and p-values. Nothing is
fitted again.
}
\usage{
blb_compare(fit, type = c("difference", "ratio", "lift"), reference = 1,
            within = NULL)
}
\arguments{
  \item{fit}{a fit with a full-data estimate. If it has groups, from the \code{by} of
    \code{\link{blb_stat}} or \code{\link{blb}}, each entry of a group is compared with the same entry of the reference
    group. Otherwise its entries are compared with one of them; with several statistics of several
    columns, each statistic's are.}
  \item{type}{the kind of comparison. A \code{"lift"} is in percent: 100 times the ratio, minus 100.}
  \item{reference}{the group or entry to compare with: a number gives its position, and text its name.
    So the group named 1 is \code{"1"}.}
  \item{within}{a one-sided formula or names: variables of \code{by}, in each of whose segments the other
    variables' groups are compared. If it has all of them, the columns are compared in each group, as two
    models' scores are. A segment that lacks the reference is left out, with a warning.}
}
\details{
Both sides of a comparison come from the same resamples. So it allows for clusters that have rows in
several groups, and two scores of the same rows are paired. Columns are always paired by row, so stack
independent samples in one column, and give each value's sample as \code{by}.

The p-values are those of z tests of the differences, whatever the \code{type}, so they do not depend
on which side is the reference. Where resamples give a difference of exactly zero, as with medians of
tied data, the p-value is at least twice the share that reach zero or pass it.
They are not adjusted for the number of comparisons;
\code{confint(simultaneous = TRUE)} gives intervals that are. A denominator that is zero, negative or
within four standard errors of zero gets a warning.
}
\value{
A fit of class \code{c("blb_compare", "blb_transform", "blb")}, with the methods of one from
\code{\link{blb_transform}}. It prints the estimates of all sides above the comparisons, and
\code{plot} draws a forest plot: the intervals and their figures, beside the line of no effect.
\code{broom::tidy} gives the groups, the metric and the reference as columns.
}
\examples{
depths <- blb_stat(quakes$depth, "median", by = cut(quakes$mag, c(3.9, 4.4, 4.9, 7)), seed = 1)
lifts <- blb_compare(depths, "lift")
lifts
confint(lifts, simultaneous = TRUE)
plot(lifts)

chicks <- transform(ChickWeight, late = Time > 10)[c("weight", "late", "Diet")]
blb_compare(blb_stat(chicks, "mean", by = ~late + Diet, seed = 1), within = ~late)

# Do the reports of stations tell strong quakes apart better than their depth does?
scores <- with(quakes, data.frame(strong = mag > 5, shallow = -depth, stations))
blb_compare(blb_stat(scores, "auc", seed = 1))
}
