\name{blb_stat}
\alias{blb_stat}
\title{Bootstrap Any Statistic}
\description{
Gives bootstrap standard errors and intervals for a built-in statistic, or for any R function of
rows, with or without weights.
}
\usage{
blb_stat(data, statistic, b = NULL, s = NULL, r = NULL, ..., estimate = TRUE,
         cluster = NULL, strata = NULL, inclusion = NULL, na.rm = FALSE,
         sampling = c("influence", "uniform", "disjoint"),
         method = c("blb", "bootstrap", "bofn", "subsampling"),
         seed = NULL, threads = NULL, backend = c("threads", "future"),
         control = blb_control(), weights = NULL, freq = NULL, by = NULL,
         takes = c("weights", "rows"))
}
\arguments{
  \item{data}{a data frame, a vector, a dense or sparse matrix, or a source read in chunks: see \link{blb_sources}.}
  \item{statistic}{a \code{function(data)} or a \code{function(data, w)} that returns numbers, or the
    name of a built-in statistic. Several names, or a list of functions, give them all with joint
    replicates.}
  \item{b, s, r, cluster, strata, sampling, method, seed, threads, backend, control}{as for
    \code{\link{blb}}.}
  \item{\dots}{named arguments for \code{statistic}, which must have arguments of those names. If it has
    one called \code{weights}, \code{freq}, \code{by} or \code{takes}, the value goes to it and not to
    \code{blb_stat}.}
  \item{estimate}{\code{TRUE} computes the full-data estimate, by one call on all the rows.
    A numeric vector is taken as that estimate. \code{FALSE} skips it: the fit then has standard
    errors and interval widths, but no intervals. With either, a function of weights is never called
    on much of the data, and so is checked less well.}
  \item{inclusion}{a one-sided formula or a vector: each row's probability, in (0, 1], of being in a
    subset. It replaces \code{b}. Give 1 to rows that the statistic depends on heavily.}
  \item{na.rm}{whether to drop rows with a missing value in any column. Otherwise a built-in
    statistic refuses them, and a function gets them. To drop by column, take one column at a time.}
  \item{weights}{a vector of prior weights, or a one-sided formula such as \code{~1 / p}. They multiply a function's
    \code{w}. A built-in statistic leaves their column out, and scales them to a mean of 1 unless
    they are counts.}
  \item{freq}{\code{TRUE} says that the weights count independent observations, which are then
    resampled in place of the rows. \code{NULL} warns of weights that look like such counts, and
    \code{FALSE} does not.}
  \item{by}{a one-sided formula, a vector or a list of vectors: groups of rows, each of which gets the statistic. See
    \sQuote{Groups}.}
  \item{takes}{whether a function takes weights as its second argument, or rows alone. By default it
    takes rows if it has one argument, or is one of R's own that takes no weights, such as
    \code{median}. So \code{function(x, k = 2)} needs \code{takes = "rows"}.}
}
\section{Groups}{
The groups are the levels of \code{by}, or with several variables the combinations that occur. They
are told apart by value, and those that would print alike get longer labels. One
resample of all the rows serves every group, so their covariance is joint, and a cluster may have rows
in several. \code{\link{blb_compare}} compares them. If the sizes of the groups were fixed by design,
give them as \code{strata} too.

The entries are those of the first group, then those of the second, and so on. A function is called
on the rows of one group at a time. A group that is empty or has one row gets no estimate, and one
that lies in a single cluster no standard error; a warning names each, and the others are unaffected.
A group that lacks one of several statistics lacks them all, as when it has one class and so no AUC.
}
\section{A function of rows}{
\code{statistic(data)} gets some of the rows, of the same class as \code{data}, which must be in memory.
It is evaluated on disjoint parts of the data, about 1,500 times. On large data that costs as much as 6 to
15 evaluations on all rows, or up to 200 for a statistic that rests on few of them. \code{s * r} is the
number of replicates. \code{b}, \code{sampling}, \code{weights}, \code{freq} and \code{inclusion} do not
apply.

Several checks find where parts would mislead, as they would for a maximum or a quantile of tied values.
A message then gives the cause and the expected time, and the ordinary bootstrap is used, as it always is
under 5,000 rows. Each copy of a cluster then has an identifier of its own, unless the function reads the
identifiers' values. If copies mislead the statistic, as in a cross-validation, random halves are used, with a warning. \code{fit$method} says which
of the three it was.

Named entries go by name, and one that is absent or not finite is a failure. An error on a part leads to
larger parts, and one on an ordinary resample stops the run. A function that draws random numbers gets
them from \code{seed}.

Except on Windows and in R.app, slow calls are shared among \code{threads} forked processes, where their side effects
are lost. Set \code{threads = 1} for a function that uses a connection.
}
\section{A function of weights}{
\code{statistic(data, w)} gets a subset of the rows, of the same class as \code{data}, and must give
what it would give if row \code{i} were repeated \code{w[i]} times. The weights add up to about the
size of the full data. For a function of row numbers, use \code{\link{blb_boot}}. They may
be zero, and they are not always whole numbers. \code{glm} warns of that with the binomial family, but
not with the quasibinomial, which has the same coefficients.

Unusual rows are put in more subsets, with smaller weights to make up for it. These are rows that are
extreme in one column or in several together, of a rare class, or in a large cluster. Every column is
searched, so leave out those that the function does not use. The function is also called with randomly
changed weights, to find other rows that influence it. If it depends on only a few rows, the default
\code{b} is doubled once or twice, and the run takes several times as long.

Each subset is extracted once, and the function is called on it \code{r} times and a few more. It runs on
R's own thread; \code{backend = "future"} runs subsets in parallel. A \code{data.table} is copied for
each call, so the function may change it in place.

An entry that is \code{NA} or infinite counts as a failure of that entry. An error, or a result of
another length, stops the run. The function is tried on some repeated rows, where its errors are
ignored, and gets a warning if \code{w} does not act as repetition. For data in memory the standard errors
are then those of a function of rows, unless you gave \code{b} or \code{sampling}. It gets another warning
if it moves in jumps, as a quantile does; use a built-in quantile or a function of rows then. Inside
\code{lm(y ~ x, data, weights = w)} a column named \code{w} would hide the argument; give the
argument another name then.
}
\section{Built-in statistics}{
These run in compiled code on all threads, and use every column of \code{data}. With \code{by}, and
for a ratio, a correlation or a classifier's score, they leave out the columns that a formula such as
\code{by} or \code{cluster} names. The others leave out such a column if it is not numeric. A \code{difftime} counts in its own units.
\tabular{ll}{
  \code{"mean"}, \code{"variance"}, \code{"sd"}, \code{"median"} \tab of each column \cr
  \code{"sum"} \tab of each column, times the weights as they are given \cr
  \code{"quantile"} \tab of each column, at \code{probs}, as \code{\link{quantile}}'s default type \cr
  \code{"correlation"} \tab of each pair of columns \cr
  \code{"ratio"} \tab the mean of the first of two columns over that of the second \cr
  \code{"auc"}, \code{"average_precision"} \tab of each column of scores \cr
  \code{"log_loss"}, \code{"brier"} \tab of each column of probabilities \cr
  \code{"accuracy"}, \code{"precision"}, \code{"recall"}, \code{"f1"} \tab of each column of predicted classes
}
For the last three rows, the first column holds the true labels. Labels and predicted classes are 0 and 1,
or logical; for accuracy, any whole numbers. With \code{threshold}, the last row takes scores, and one
that reaches it is positive. In memory they may be factors. The positive class is then the labels' second level, unless the
levels themselves read 1 and 0, or \code{TRUE} and \code{FALSE}; the print-out names it. A higher
score means a likelier positive. Ties count as in scikit-learn: half in the AUC, and as one threshold
in the average precision.

With several statistics, an entry is named as in \code{mean(x)}, or as in \code{mean} if there is one column.
A classifier's scores cannot share a call with the other statistics.
}
\value{
A list of class \code{c("blb_stat", "blb")}, with the elements and methods described in
\code{\link{blb}}, except those that need a model. Entries without a name are called \code{t1},
\code{t2} and so on.
}
\seealso{\code{\link{blb_compare}}; \code{\link{blb_model}} for a fitted model;
  \code{vignette("estimators", "blb")}.}
\examples{
blb_stat(quakes$depth, "quantile", probs = c(0.25, 0.75), seed = 1)
blb_stat(ToothGrowth[c("len", "supp")], c("mean", "sd"), by = ~supp, seed = 1)
blb_stat(quakes, function(d) cor(d$mag, d$stations), seed = 1)

variation <- function(data, w) {
  mean <- weighted.mean(data$stations, w)
  c(cv = sqrt(weighted.mean((data$stations - mean)^2, w)) / mean)
}
fit <- blb_stat(quakes, variation, seed = 1)
confint(fit, type = "bca")
}
\keyword{nonparametric}
