\name{blb_model}
\alias{blb_model}
\title{Bootstrap a Fitted Model}
\description{
Evaluates a model's own call again on parts of its data, and so bootstraps its coefficients or a
statistic of it, such as an average effect.
}
\usage{
blb_model(model, statistic = NULL, ..., b = NULL, s = NULL, r = NULL, cluster = NULL,
          strata = NULL, sampling = c("influence", "uniform", "disjoint"),
          method = c("blb", "bootstrap", "bofn", "subsampling"),
          seed = NULL, threads = NULL, backend = c("threads", "future"),
          control = blb_control(), freq = NULL, data = NULL)
}
\arguments{
  \item{model}{a model that \code{update()} can fit again.}
  \item{statistic}{\code{NULL} for the coefficients, or a function that gives one or more numbers:
    \code{function(model)}, \code{function(model, data)} or \code{function(model, data, w)}. It gets
    the model as fitted to \code{data}. The weights \code{w} are the model's prior weights, or ones.
    In weighted subsets they are multiplied by the resample's counts.}
  \item{\dots}{must be empty.}
  \item{b, s, r, sampling, method}{leave these out, unless you want weighted subsets, which are
    described below. \code{method = "bootstrap"} gives \code{s * r} ordinary resamples.}
  \item{cluster, strata}{a one-sided formula, evaluated in the model's data; or a vector with a label
    for each row of the data, or for each row that was fitted. The default clusters are the model's
    own.}
  \item{seed, threads, backend, control}{as for \code{\link{blb_stat}}.}
  \item{freq}{\code{TRUE} if the model's weights count observations, as in a contingency table;
    \code{FALSE} if the rows are the independent units. If it is left out, the rows are taken as the
    units, with a warning where whole weights in a model of categories, counts or survival make that
    doubtful.}
  \item{data}{the data that the model was fitted to, if they cannot be found from its call.}
}
\details{
The refit is a function of rows, which is assessed as in \code{\link{blb_stat}}: by disjoint parts, or
by the ordinary bootstrap where the data are small or parts would mislead. The call keeps its solver,
controls, weights, offset and subset. Variables from outside the data are resampled with their rows.
The model is first fitted again to all its rows, and it is an error if that gives other coefficients
or does not converge.

A term that reads other rows, such as \code{scale(x)} or \code{I(x - mean(x))}, is computed afresh in
each refit, so the standard errors include its uncertainty. What defines the coefficients stays as it
is in the full data: levels, contrasts, the breaks of \code{cut()}, lags, and the bases of
\code{poly()}, splines and \pkg{mgcv}'s smooths.

A resample fails if its fit does not converge, or if it lacks one of the response's levels. A single
coefficient fails if the resample does not determine it, as when it lacks a level or a level's events,
and so does an entry of the statistic that depends on it. Failures are counted and left out. A
resample that lacks a level borrows one row of it, which ends \code{data} and has a \code{w} of zero. A
coefficient that is infinite in the full data gets a warning and no standard error.

The coefficients of \code{lm} and \code{glm} are bootstrapped by \code{\link{blb}}'s compiled code,
unless a term must be computed afresh. Either way the fit has the methods of \code{blb}'s. Note that
\code{update()} of it calls \code{blb}, which takes the values of \code{scale(x)} as known.
}
\section{Clusters}{
Unless you give \code{cluster}, these are resampled, with a message:
\itemize{
  \item the clusters of the model's own standard errors, as in \code{coxph}, \code{lm_robust} and
    \code{feols};
  \item the outermost groups of a mixed model, whose fixed effects are the entries;
  \item failing those, absorbed effects or survival strata that have under 10 rows each.
}
Each copy of a cluster counts as a new group, and so do the groups within it.
}
\section{Classes}{
These are tested: \code{lm}, \code{glm} and \code{nls}; \pkg{survival}'s \code{coxph} and
\code{survreg}; \pkg{fixest}'s \code{feols} and \code{fepois}; \code{estimatr::lm_robust};
\pkg{MASS}'s \code{glm.nb}, \code{polr} and \code{rlm}; \code{nnet::multinom}; \code{ordinal::clm};
\code{mgcv::gam}; \pkg{pscl}'s \code{hurdle} and \code{zeroinfl}; \code{quantreg::rq}; \pkg{lme4}'s
\code{lmer} and \code{glmer}; \code{nlme::lme}; \code{minpack.lm::nlsLM}; and \pkg{AER}'s \code{ivreg}
and \code{tobit}. The entries include cut-points and the log of a scale.

These are refused, with the reason:
\itemize{
  \item the models of the \pkg{survey} package, and those of time series;
  \item crossed random effects, and random effects within \code{gam};
  \item two-way clusters and serially correlated errors, unless you give \code{cluster};
  \item \code{bam} with smooths, and \code{gam} with several formulas;
  \item \code{glmnet} without \code{lambda}, and \code{multinom} with collinear columns.
}
}
\section{Weighted subsets}{
Giving \code{b}, \code{s}, \code{r}, \code{sampling}, \code{freq = TRUE}, or a \code{method} of
\code{"bofn"} or \code{"subsampling"} asks for the Bag of Little Bootstraps or its comparators, as in
\code{\link{blb}}. The call is then evaluated on subsets, with a resample's counts as its
\code{weights}. There is a warning if those do not act as copies of rows.

Weights cannot resample mixed or penalised models, \code{rq}, or a statistic that takes \code{data}
without \code{w}. For these, \code{s} and \code{r} only set the number of replicates, \code{s * r},
and the other arguments are refused. The same holds for a term such as \code{scale(x)}, except that
the other arguments keep its full-data values, with a warning. Nor do \code{s} and \code{r} alone ask
for weights if the statistic takes only the model.
}
\value{A fit like those of \code{\link{blb_stat}}; or of \code{\link{blb}}, for the coefficients of
  \code{lm} and \code{glm}.}
\seealso{\code{\link{vcovBLB}} for the covariance alone.}
\examples{
model <- glm(case ~ spontaneous + induced + age, binomial, infert)
effect <- function(model, data) {
  risk <- function(count) predict(model, transform(data, spontaneous = count), type = "response")
  c(effect = mean(risk(1) - risk(0)))
}
# Small data get the ordinary bootstrap. These are 200 resamples in place of the usual 2,000.
blb_model(model, effect, cluster = ~stratum, s = 1, r = 200, seed = 1)
}
