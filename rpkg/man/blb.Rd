\name{blb}
\alias{blb}
\alias{predict.blb_by}
\alias{formula.blb_iv}
\title{Bootstrap a Linear or Generalized Linear Model}
\description{
Fits a model as \code{\link{glm}} does, and gives it bootstrap standard errors and intervals by the
Bag of Little Bootstraps. They hold under unequal variances, overdispersion and a wrong mean
function, provided the rows (or clusters) are independent.
}
\usage{
blb(formula, data, b = NULL, s = NULL, r = NULL, family = gaussian(),
    weights, subset, na.action, offset, contrasts = NULL,
    cluster = NULL, strata = NULL, lambda = 0,
    sampling = c("influence", "uniform", "disjoint"),
    method = c("blb", "bootstrap", "bofn", "subsampling"),
    seed = NULL, threads = NULL, backend = c("threads", "future"),
    control = blb_control(), freq = NULL, ridge = lambda, by = NULL)
}
\arguments{
  \item{formula, subset, na.action, offset, contrasts}{as for \code{\link{glm}}. See
    \sQuote{Formulas and data}, \sQuote{Absorbed effects} and \sQuote{Instruments}.}
  \item{data}{a data frame, list or environment; or a source that is read in chunks, such as files or a
    query: see \link{blb_sources}. A variable may be a sparse matrix of \pkg{Matrix}, named alone in the
    formula. It stays sparse, except in \code{\link{blb_effects}}, in \code{model.matrix} and under a family
    that is not built in. The groups of \pkg{dplyr} are ignored, with a warning: use \code{by}.}
  \item{b}{the size of a subset. A whole number counts rows, or clusters if there are any. A number
    between 0 and 1 is the exponent in \eqn{n^\gamma}{n^gamma}. \code{NULL} is \eqn{n^{0.7}}{n^0.7},
    but at least 100 for each coefficient and at most \eqn{n}. \code{"auto"} doubles \code{b} until
    the standard errors settle.}
  \item{s, r}{the number of subsets, and of resamples from each. \code{NULL} means 20 subsets and
    100 resamples. \code{"auto"} stops when the standard errors settle: see \code{\link{blb_control}}.}
  \item{family}{a \code{\link{family}}, a family function or its name. See \sQuote{Families}.}
  \item{weights}{prior weights, as for \code{glm}. Unless \code{freq} is \code{TRUE}, rows are
    resampled and keep their weight, so a row of weight 10 is one observation, not ten. The same
    holds for a binomial row of ten trials.}
  \item{freq}{\code{TRUE} says that the weights, or the binomial trials, count independent
    observations, which are then resampled in place of the rows. The cost does not grow with the
    counts. With \code{NULL}, a binomial or Poisson fit with whole weights gets a warning if \code{TRUE}
    would change a standard error much; \code{FALSE} silences it. Clusters are resampled whole
    either way. \code{nobs}, \code{df.residual}, \code{sigma} and the likelihood stay those of
    \code{glm} with the same weights, so they count rows.}
  \item{cluster}{a one-sided formula, or a vector. Rows with one label are sampled and
    weighted together. \code{~firm:year} and \code{~firm^year} both mean the combinations of two
    variables. With few clusters, every subset has all of them, as in the ordinary cluster bootstrap.
    Large clusters are replaced by sums over their rows, so their size costs little. If there are few
    clusters, or a few dominate, a warning says which type of interval covers best, and names
    \code{\link{blb_wild}}. Two terms, as in \code{~firm + year}, or a list of two vectors, give
    two-way clusters, with the covariance \eqn{V_1 + V_2 - V_{12}}{V1 + V2 - V12}. Those need a built-in model or
    statistic, and no strata.}
  \item{strata}{a one-sided formula or a vector. Every resample keeps the size of each stratum.
    Strata of up to 50 rows or clusters are drawn as by Rao and Wu, so the standard errors are a
    survey's, without a correction for a finite population. A cluster must lie in one stratum; if
    each stratum numbers its own, write \code{cluster = ~stratum:psu}. Rows that \code{subset} or a
    missing value leaves out are no part of their stratum. For a subpopulation of a survey, keep those
    rows and give them a weight of 0, or the standard errors can be much too small.}
  \item{by}{a one-sided formula, a vector or a list of vectors, whose groups of rows each get a model of their own. The
    fit has the coefficients of one group after another, with a joint covariance, for
    \code{\link{blb_compare}}. It has no deviance and cannot predict. The family must be built in.}
  \item{lambda}{another name for \code{ridge}.}
  \item{ridge}{a ridge penalty. The fit minimises the deviance plus \code{ridge} times the sum of
    the squared coefficients other than the intercept. Columns are not standardised, and the
    intervals are for the penalised coefficients.}
  \item{sampling}{how subsets are drawn. See \sQuote{Sampling}.}
  \item{method}{\code{"blb"}, or a method to compare it with: the ordinary \code{"bootstrap"}, which
    takes no \code{b}; the b out of n bootstrap, \code{"bofn"}; or \code{"subsampling"}. Each makes
    \code{s * r} resamples.}
  \item{seed}{a whole number that fixes the result. \code{NULL} draws one from R's generator, so
    \code{\link{set.seed}} works.}
  \item{threads}{the number of threads. See \link{blb-package} for the default.}
  \item{backend}{\code{"future"} sends the subsets to the workers of the current
    \code{future::plan()}. The result is the same. See \link{blb_sources}.}
  \item{control}{further settings, from \code{\link{blb_control}}.}
}
\details{
The coefficients are those of the fit to all the rows, and aliased ones are \code{NA} as in
\code{glm}. Each resample is fitted to convergence and kept as its deviation from its subset's
estimate. The covariance is the mean of the subsets' covariances, and intervals place the deviations
around the full-data coefficients.

A resample in which a coefficient is undetermined, infinite or unconverged counts as a failure of
that coefficient, and is left out for it alone. \code{\link{blb_diagnostics}} counts the failures, and
\link{blb_conditions} says how many give a warning or a standard error of \code{NA}.

A fit can be interrupted.
}
\section{Formulas and data}{
A term that has a meaning of its own in another package is refused, with a message that says what to
write here. Among them are \code{(1 | id)}, \code{cluster()}, \code{strata()}, \code{s()}, \code{i()},
and \code{lag()} where it would not move the values. A function of your own with such a name works as
usual. An operator that comes to nothing, as in \code{x^2} or \code{x - z}, is read as \code{lm} reads
it, with a warning. Beside a bar such a power is an error, since \pkg{fixest} would read a square.

A column with a class is read through that class's \code{as.double()} and \code{is.na()} methods. So the
missing-value codes of \code{haven::labelled_spss()} count as missing. A function such as \code{log()}
turns those codes into ordinary numbers, as it does in \code{glm}, and there is then a warning. An
\code{integer64} becomes a double, and is refused past \eqn{2^{53}}{2^53}, where that would round it.

Numeric columns and factors are read in place: no model matrix is built, and nothing is copied
unless rows are dropped. The fit therefore shares their memory, which \pkg{data.table} can change in
place, as \code{setkey()} and \code{:=} do. The estimates and their covariance are safe from that.
Methods that need the rows again, such as \code{residuals()}, compare them with a checksum and stop
if they have changed. Fit to \code{data.table::copy(data)} if the data will change, and do not save a
fit with \code{ascii = TRUE}, which rounds them.
}
\section{Absorbed effects}{
\code{y ~ x | firm + year} gives a model an intercept for each firm and for each year, and
\code{firm^year} or \code{firm:year} one for each combination, also of numbers. There may be
millions. These fixed effects are \emph{absorbed}: they are fitted, but get no columns. The
coefficients are those of \code{y ~ x + factor(firm) + factor(year)}. Any built-in family takes them,
from data in memory or a source. \code{update} treats each side of the bar separately:
\code{. ~ . | . - year} drops one factor, and \code{. ~ . | 0} all.

The clusters are the levels of the first factor, unless you give \code{cluster}. The standard errors
are those of a bootstrap that refits all effects. Where an approximation would be out by more than a
few percent, hundreds of resamples are really refitted, which takes longer. The print-out says
which was done.

As in \pkg{fixest}, rows that the effects fit perfectly are dropped, and counted in a message: those
alone in their level (singletons), and those of a level whose counts are all 0, or whose binomial
responses are all 0 or all 1. A linear model keeps its singletons. A column that does not vary
within the levels gets a message and the coefficient \code{NA}. A binomial model with few rows for each
effect is biased, and gets a warning.

\code{nlme::fixef}, which is also the \code{fixef} of \pkg{fixest} and \pkg{lme4}, gives the effects.
Those of each factor after the first have the mean 0 over the rows. \code{fitted}, \code{residuals},
\code{predict}, \code{\link{blb_effects}} and \pkg{emmeans} include them, and their errors. The null
deviance is that of the effects alone, and the residual degrees of freedom count them. What would need
their columns is refused, as are \code{hatvalues} and the like. \code{vignette("panels")} has an example.
}
\section{Instruments}{
\code{y ~ x | d ~ z} is two-stage least squares, in which \code{d} is endogenous and \code{z} is its
instrument. Each side may have several terms. With no other regressor write \code{y ~ 1 | d ~ z}, and to
absorb effects \code{y ~ x | firm | d ~ z}. That is the spelling of \pkg{fixest}, but the coefficient is
named \code{d}, and not \code{fit_d}. There can be no \code{family}, \code{ridge} or \code{by}.

The fit has the class \code{c("blb_iv", "blb")}. \code{summary} shows its element \code{first_stage}, which
has two F statistics for each endogenous column, given the others: the usual one, and one that allows for
unequal variances and clusters. If either is below 10 there is a warning, since the estimate is then biased
and has heavy tails. Fitted values, residuals and predictions use \code{d} itself.
}
\section{Sampling}{
\describe{
  \item{\code{"influence"}}{A row with high leverage, or much influence on some coefficient, is more
    likely to be in a subset, and gets a proportionally smaller weight there. A row that is in every
    subset is treated as the ordinary bootstrap treats it. Subsets have somewhat more than \code{b}
    rows. Each is \emph{anchored}: adjusted so that its own estimate is that of the full data. The
    resamples are then \emph{matched}: corrected by control variates whose covariance is known from the
    full data's sandwich, which removes most of the Monte Carlo error. These steps are additions to the
    published method. Where they cannot be used, the default falls back to uniform sampling, with a
    message.}
  \item{\code{"uniform"}}{\code{b} rows without replacement: the algorithm of Kleiner et al.
    It often misses rare levels, rare events and outlying rows.}
  \item{\code{"disjoint"}}{Parts of one random partition; \code{s * b} may not exceed \eqn{n}.}
}
}
\section{Families}{
The \code{gaussian}, \code{binomial}, \code{poisson}, \code{Gamma}, \code{inverse.gaussian},
\code{quasibinomial} and \code{quasipoisson} families and \code{MASS::negative.binomial} are built
in, with their standard links. Any other family or link is fitted by \code{\link{glm.fit}} for each
resample. That is much slower, draws its subsets as \code{\link{blb_stat}} does for your own function,
and allows neither \code{ridge} nor a source read in chunks.
}
\section{Limits}{
A factor that is not absorbed may have 10,000 levels, and a model 1,000,000 columns. The stored
resamples, the rows of a subset, and the sums for the levels of absorbed effects must each fit in
\code{memory_limit}: see \code{\link{blb_control}}. Work past a limit is refused before it starts.
}
\value{
A list of class \code{c("blb_glm", "blb")}, which can be saved and read by later versions. Use it
through its methods: \code{\link{summary.blb}}, \code{\link{confint.blb}},
\code{\link{predict.blb_glm}}, \code{\link{anova.blb_glm}}, \code{\link{drop1.blb_glm}},
\code{\link{plot.blb}}, \link{blb_methods} and \link{blb_packages}. These elements may also be read:
  \item{n, rows}{the number of units that were resampled (rows or clusters), and of rows.}
  \item{b, s, r, seed, sampling, method}{the settings that were used. If \code{r} was adaptive, the
    largest.}
  \item{resamples, passes}{the number of resamples in all, and of passes over the data.}
  \item{notices}{the warnings and messages, each a list of \code{kind}, \code{warning},
    \code{text} and \code{terms}, and perhaps a \code{cause} and its \code{values}: see
    \link{blb_conditions}.}
}
\references{
Kleiner, A., Talwalkar, A., Sarkar, P. and Jordan, M. I. (2012). The Big Data Bootstrap.
\emph{Proceedings of the 29th International Conference on Machine Learning}.

Rao, J. N. K. and Wu, C. F. J. (1988). Resampling inference with complex survey data.
\emph{Journal of the American Statistical Association}, \bold{83}, 231--241.
}
\seealso{\code{\link{blb_effects}} for average effects; \code{\link{blb_stat}} for other estimators; \code{vignette("trust", "blb")}.}
\examples{
fit <- blb(stations ~ mag + depth, quakes, family = poisson, seed = 1)
summary(fit)

# The counts are overdispersed, so glm()'s own standard errors are too small.
sqrt(diag(vcov(fit)) / diag(vcov(glm(stations ~ mag + depth, poisson, quakes))))

# Each chick was weighed many times.
blb(weight ~ Time + Diet, ChickWeight, cluster = ~Chick, seed = 1)

# The same with an intercept for each chick.
blb(weight ~ Time + Time:Diet | Chick, ChickWeight, seed = 1)

# Each row counts passengers.
blb(Survived ~ Class + Sex, as.data.frame(Titanic), family = binomial, weights = Freq,
    freq = TRUE, seed = 1)
}
\keyword{models}
\keyword{regression}
