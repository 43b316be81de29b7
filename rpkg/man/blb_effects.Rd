\name{blb_effects}
\alias{blb_effects}
\alias{plot.blb_effects}
\alias{print.blb_effects}
\title{Average Effects in a Generalized Linear Model}
\description{
Gives the average slope of each number and the average contrasts of each factor, on the scale of the
response. Every resample refits the model and averages over its own rows.
}
\usage{
blb_effects(fit, variables = NULL, by = NULL, type = c("difference", "ratio"),
            data = NULL, cluster = NULL, strata = NULL, seed = NULL, threads = NULL,
            backend = c("threads", "future"), control = NULL)
}
\arguments{
  \item{fit}{a fit from \code{\link{blb}} with a built-in family, and without \code{by} or instruments. Any
    absorbed effects are resampled too, and the rows that they drop are left out of the averages.}
  \item{variables}{the names of the variables to take effects of. The default is all of them.}
  \item{by}{names of columns, a one-sided formula or a vector. The effects are averaged within each of
    its groups, which share the one model.}
  \item{type}{\code{"ratio"} gives the ratio of two mean predictions. For a number those are at
    \code{x + 1} and at \code{x}. Its z test is against 1.}
  \item{data}{the fit's data. They are needed only for a source, or for a column that the model does not
    use, and by default are looked for as \code{\link{update}} would.}
  \item{cluster, strata, seed, control}{as for \code{\link{blb}}. The default is the fit's own.}
  \item{threads, backend}{as for \code{\link{blb}}.}
}
\details{
A variable moves in every term that uses it, so an effect goes through interactions, polynomials and
splines. A factor's levels are each compared with its first. So are a logical, a number that is only 0 or
1, and a number that the formula wraps in \code{factor()}. The estimates and their names are those of
\code{avg_slopes()} and \code{avg_comparisons()} in \pkg{marginaleffects}. Rows are averaged with their
prior weights, as they are there under \code{wts = TRUE}.

The standard errors include the sampling of the covariates. Those of the delta method hold the covariates
fixed, and so are smaller where the effect varies much between rows.

An effect that needs an aliased coefficient is \code{NA}, with a warning. A slope leaves out jumps, such as that
of \code{I(age > 65)}. Such a factor has contrasts of its own only if no other term uses its number. A numeric
term that jumps exactly at some row's value, or that depends on other rows as \code{I(x - mean(x))} does, is refused; \code{scale()} and \code{poly()}
keep the fit's constants, and are allowed.
}
\value{
A list of class \code{c("blb_effects", "blb")}, with the usual methods. \code{tidy()} gives the
\code{term}, \code{contrast} and \code{group} of each effect as columns.
}
\seealso{\code{\link{blb_treatment}}; \code{vignette("effects", "blb")}.}
\examples{
fit <- blb(death ~ poly(age, 2) * sex, survival::flchain, family = binomial, seed = 1)
blb_effects(fit)
blb_effects(fit, "age", by = "sex")
blb_effects(fit, "sex", type = "ratio")
}
\keyword{regression}
