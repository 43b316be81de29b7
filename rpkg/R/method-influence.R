# Measures of single rows, and other methods that owe nothing to the bootstrap. glm()'s own methods
# give them, from a fit that starts at this one's coefficients.

equivalent_glm <- function(fit) {
  need_estimate(fit, "This method")
  if (fit$lambda != 0) stop_blb("unavailable", "This method is not defined for a ridge penalty.")
  refuse_absorbing(fit, "This method")
  frame <- model.frame(fit)
  offset <- as.vector(model.offset(frame))
  model <- suppressWarnings(glm.fit(model.matrix(fit), model.response(frame), frame[["(weights)"]],
    start = replace(fit$coefficients, is_aliased(fit), 0), offset = offset, family = fit$family
  ))
  shared <- unclass(fit)[c("call", "terms", "model", "na.action", "contrasts", "xlevels")]
  structure(c(model, shared, list(offset = offset)), class = c("glm", "lm"))
}

hatvalues.blb_glm <- function(model, ...) hatvalues(equivalent_glm(model), ...)

cooks.distance.blb_glm <- function(model, ...) cooks.distance(equivalent_glm(model), ...)

rstandard.blb_glm <- function(model, ...) rstandard(equivalent_glm(model), ...)

rstudent.blb_glm <- function(model, ...) rstudent(equivalent_glm(model), ...)

dfbeta.blb_glm <- function(model, ...) dfbeta(equivalent_glm(model), ...)

alias.blb_glm <- function(object, ...) alias(equivalent_glm(object), ...)

dummy.coef.blb_glm <- function(object, ...) dummy.coef(equivalent_glm(object), ...)

simulate.blb_glm <- function(object, nsim = 1, seed = NULL, ...) {
  simulate(equivalent_glm(object), nsim, seed, ...)
}

estfun_blb <- function(x, ...) sandwich::estfun(equivalent_glm(x), ...)

bread_blb <- function(x, ...) sandwich::bread(equivalent_glm(x), ...)
