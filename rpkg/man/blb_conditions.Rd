\name{blb_conditions}
\alias{blb_conditions}
\title{Errors, Warnings and Messages}
\description{
This page lists the conditions that \pkg{blb} signals, so that you can look one up or catch it. Each has
the class \code{blb_error}, \code{blb_warning} or \code{blb_message}, and a second class that adds its
kind, such as \code{blb_warning_separation}. A warning about a fit names the coefficients concerned in
its element \code{terms}, and is shown again whenever the fit is printed. Most also have a
number for their exact \code{cause}, and the \code{values} that they quote. The C header \file{blb.h} lists both.
}
\section{Warnings}{
\describe{
  \item{\code{separation}}{The full data give a coefficient no finite estimate. Its standard error
    is \code{NA}.}
  \item{\code{unconverged}}{The fit to the full data did not converge, so the standard errors are
    \code{NA}.}
  \item{\code{unassessable}}{The standard error is \code{NA} for another reason: over a quarter of the
    resamples failed for the coefficient, the full-data estimate or its variance is not finite, 
    it is an effect that needs an aliased coefficient, or its group is too small or has only one class.}
  \item{\code{failures}}{Over 1\% of the resamples failed and were left out, so the standard error may
    be too small. Or too many failed for a studentized interval, which is then \code{NA}.}
  \item{\code{small_b}}{The subsets do not represent the data. Raise \code{b}.}
  \item{\code{zero_width}}{Every resample gave the same estimate.}
  \item{\code{cap_reached}}{An adaptive setting stopped at its cap.}
  \item{\code{few_clusters}}{There are under 50 clusters, or a few dominate; the warning says which
    type of interval covers best. It is also given if a group has too few rows or clusters for a
    bootstrap to be accurate, or an estimate rests on a stratum that has only one; and for
    Poisson counts in strata.}
  \item{\code{simultaneous}}{Simultaneous intervals rest on so few or such skewed values that they
    cover too rarely.}
  \item{\code{lost_term}}{An operator in a formula comes to nothing, as in \code{x^2}.}
  \item{\code{dropped_rows}}{With \code{na.rm}, one column's missing values cost the others over 5\%
    of the rows.}
  \item{\code{fractional_counts}}{A binomial or Poisson response is not whole counts.}
  \item{\code{weights_ignored}}{A statistic seems not to use its weights as weights, or they take the
    place of an argument's default.}
  \item{\code{unlike_copies}}{A statistic gives other values for a weight of k than for k copies of
    the row or cluster.}
  \item{\code{off_center}}{The ordinary resamples of a function of rows lie far from its estimate,
    because copies of a row mislead it or the order of the rows matters. Or it merges the copies of a
    cluster.}
  \item{\code{aliased}}{A group of \code{by} lacks a coefficient, so that others mean something else there.}
  \item{\code{overlap}}{The arms of a treatment are so unlike that their weights leave one of them an
    effective sample of under a quarter of its rows, or under half if that is fewer than 150.}
  \item{\code{weak_instruments}}{A first stage's F statistic is below 10.}
  \item{\code{biased}}{A binomial model has too few rows for each absorbed effect; or with two-way clusters, effects that are
    nested in neither take over a tenth of the rows.}
  \item{\code{wild}}{\code{\link{blb_wild}} is not to be trusted here either.}
  \item{\code{fixed_terms}}{A term such as \code{scale(x)} keeps its values from the full data, as it
    must in weighted subsets, so the standard errors leave out their uncertainty.}
  \item{\code{coarse}}{The estimate is not a smooth function of the weights. It is an extreme, such as
    a maximum, or your function computes a quantile or bends sharply. It is also given where the
    quantiles of two columns are too close to compare in large clusters.}
  \item{\code{noisy}}{A standard error rests on a few extreme resamples, so it varies with the seed.}
  \item{\code{denominator}}{The denominator of a comparison is zero, near it or negative; or no row is
    predicted to be positive, so there is no precision.}
  \item{\code{counted_weights}}{The weights look like counts, and \code{freq = TRUE} would give much
    different standard errors; or, with it, a binomial row's successes are not whole.}
  \item{\code{few_resamples}}{There are too few resamples for an interval's level, or for the number
    of coefficients in a Wald test.}
  \item{\code{different_fit}}{\code{\link{vcovBLB}} or \code{\link{blb_model}} found other
    coefficients than the model has, or a statistic has changed by the time it is studentized.}
  \item{\code{rank_deficient}}{New rows are predicted from a fit with aliased coefficients, or for
    absorbed levels that no fitted rows connect.}
  \item{\code{argument}}{A method was given an argument that it does not know.}
  \item{\code{groups}}{The data have \pkg{dplyr}'s groups, which are ignored.}
  \item{\code{no_reference}}{A segment has no comparison, since it lacks the reference or has nothing else.}
  \item{\code{known_effects}}{\pkg{marginaleffects} takes absorbed effects as known.}
  \item{\code{contrasts}}{A factor lost its contrasts along with its unused levels.}
  \item{\code{missing_codes}}{A column's codes for missing values are fitted as data.}
  \item{\code{unended_file}}{A file's last row has no line end, so the file may be truncated.}
  \item{\code{total_row}}{A row of a file holds the sums of other rows.}
  \item{\code{similar_labels}}{A file has labels that differ only in case or a final full stop.}
}
}
\section{Messages}{
\describe{
  \item{\code{fallback}}{Why parts cannot serve a function of rows, and how long the ordinary bootstrap
    will take. It comes before that starts, so a handler can stop the run.}
  \item{\code{backend}}{A function of rows is not sent to a cluster or to \pkg{future}'s workers.}
  \item{\code{weights}}{A function that failed was given weights in its \code{\dots}.}
  \item{\code{subset}}{Your equations failed on a subset of the rows.}
  \item{\code{instruments}}{A formula with a bar looks like one for \code{AER::ivreg}.}
  \item{\code{uniform_fallback}}{Influence sampling could not be used.}
  \item{\code{no_estimate}}{The fit has no full-data estimate.}
  \item{\code{absorbed_effects}}{Which effects are absorbed, and how they are resampled. It is only
    printed with the fit.}
  \item{\code{positive_class}, \code{paired}}{Which class a score takes as positive or which level is treated, and that the
    sides of a comparison are paired by row. These too are only printed.}
  \item{\code{subpopulation}}{Rows were left out of strata. This is only printed.}
  \item{\code{singletons}}{The absorbed effects fit some rows exactly, which are dropped unless the model is linear.}
  \item{\code{two_way}}{How many clusters each of two ways has. This is only printed.}
  \item{\code{absorbed_columns}}{The absorbed effects explain a column entirely, so its coefficient
    is \code{NA}.}
  \item{\code{many_levels}}{A factor has 500 levels or more, and may be faster to absorb.}
  \item{\code{unnamed_column}}{A file's column without a name is left out.}
  \item{\code{clusters}}{A model's own clusters, or its outermost groups, are resampled.}
  \item{\code{reference}}{A number is taken as a position, though it is also a group's name.}
  \item{\code{wald_test}}{A Wald test is given in place of one that would not use the bootstrap.}
  \item{\code{plot}}{A plot shows only some of the coefficients.}
}
}
\section{Errors}{
\describe{
  \item{\code{argument}}{An argument breaks a rule.}
  \item{\code{data}}{The rows cannot be used, or have changed since the fit.}
  \item{\code{numeric}}{The model cannot be fitted to the full data.}
  \item{\code{callback}}{Your function failed. Its own error keeps its message and classes.}
  \item{\code{limit}, \code{memory}}{The work would exceed a limit, or memory ran out.}
  \item{\code{format}}{A saved fit is damaged, or from a later version.}
  \item{\code{unavailable}}{The fit does not hold what was asked for.}
  \item{\code{worker}}{A \pkg{future} worker was lost, and its work could not be repeated; or your
    statistic gives other values there.}
  \item{\code{internal}}{A fault in the package.}
}
}
\examples{
# Only one car has six carburettors, and only one has eight.
tryCatch(
  blb(mpg ~ factor(carb), mtcars, seed = 1),
  blb_warning_unassessable = function(warning) warning$terms
)
}
