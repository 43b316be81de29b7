\name{vcovBLB}
\alias{vcovBLB}
\title{Bootstrap Covariance of an Existing Model}
\description{
The bootstrap covariance of a model that is already fitted, for use wherever a sandwich estimator
would go.
}
\usage{
vcovBLB(model, b = NULL, s = NULL, r = NULL, ..., cluster = NULL, strata = NULL,
        sampling = c("influence", "uniform", "disjoint"),
        method = c("blb", "bootstrap", "bofn", "subsampling"),
        seed = NULL, threads = NULL, backend = c("threads", "future"),
        control = blb_control(), complete = FALSE, freq = NULL, data = NULL)
}
\arguments{
  \item{model}{any model that \code{\link{blb_model}} takes.}
  \item{b, s, r, sampling, method, seed, threads, backend, control, freq}{as for \code{\link{blb_model}}.}
  \item{\dots}{must be empty.}
  \item{cluster, strata}{a one-sided formula, evaluated in the model's data; or a vector with a label
    for each row of the data, or for each row that was fitted. The default clusters are the model's
    own.}
  \item{complete}{whether to keep aliased coefficients, as \code{NA}.}
  \item{data}{the data that the model was fitted to, if they cannot be found from its call.}
}
\details{
A fit by \code{lm}, \code{aov}, \code{glm} or \code{MASS::glm.nb} gets the covariance that
\code{\link{blb}} would give. The model is fitted again to its own rows, and a coefficient that is
aliased in it stays aliased. A warning says if the coefficients then differ by more than a standard
error. The shape of \code{glm.nb} is taken as known, whereas \code{blb_model} estimates it again in
each resample.

Any other model gets the covariance of \code{\link{blb_model}}, which evaluates its call again on parts
of the data. So does one of those with a term that must be computed afresh, such as \code{scale(x)}.
That covariance includes the uncertainty of the scaling, so it is right for the coefficients, but too
large for predictions.
}
\value{A matrix named by coefficient.}
\examples{
model <- lm(weight ~ Time + Diet, ChickWeight)
covariance <- vcovBLB(model, cluster = ~Chick, seed = 1)
sqrt(diag(covariance))

if (requireNamespace("lmtest", quietly = TRUE)) lmtest::coeftest(model, covariance)
}
