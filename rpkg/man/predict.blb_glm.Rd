\name{predict.blb_glm}
\alias{predict.blb_glm}
\title{Predict from a Model}
\description{
Predictions as from \code{\link{predict.glm}}, with standard errors from the bootstrap covariance.
}
\usage{
\method{predict}{blb_glm}(object, newdata = NULL, type = c("link", "response", "terms"),
        se.fit = FALSE, interval = c("none", "confidence"), level = 0.95,
        na.action = na.pass, terms = NULL, ...)
}
\arguments{
  \item{object}{a fit from \code{\link{blb}}.}
  \item{newdata}{the rows to predict. The default is the rows that were fitted, which a fit to a
    source read in chunks does not hold. Dates, times and durations must have the class and the
    units that they had in the fit.}
  \item{type}{the scale of the predictions. \code{"terms"} gives a matrix with each term's part
    of the linear predictor, centred on the rows that were fitted, and takes no \code{interval}.}
  \item{se.fit}{whether to give standard errors.}
  \item{interval, level}{whether to give confidence limits for the mean, and their level. They are
    normal on the link scale, and then transformed.}
  \item{na.action}{what to do with missing values in \code{newdata}. The default predicts \code{NA}.}
  \item{terms}{which terms \code{type = "terms"} gives. The default is all.}
  \item{\dots}{not used: see \link{blb_packages}.}
}
\value{
A vector, or with \code{interval} a matrix with columns \code{fit}, \code{lwr} and \code{upr}. With
\code{se.fit}, a list of that as \code{fit}, \code{se.fit} and \code{residual.scale}. A standard
error is \code{NA} if the row involves a coefficient that has none. Limits are also \code{NA} if they
span a pole of the link.

With absorbed effects, there are predictions for the levels that were fitted, and \code{NA} for those that
were dropped. The standard errors include each effect's own, for which the rows of a level that lies in
one cluster are taken as independent. They are too small for a combination of levels that few rows connect.
}
\examples{
fit <- blb(mag > 5 ~ stations, quakes, family = binomial, seed = 1)
predict(fit, data.frame(stations = c(40, 60)), "response", interval = "confidence")
}
