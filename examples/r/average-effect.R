# An average effect from a fitted model: how many more visits to a doctor the insured elderly make.
library(blb)

data("NMES1988", package = "AER")
model <- MASS::glm.nb(visits ~ insurance * chronic + poly(age, 2) + school, NMES1988)

# The model has been fitted again to `data`, in which row i counts w[i] times.
mean_visits <- function(model, data, w) {
  mean_if <- function(insured) {
    data$insurance[] <- insured
    weighted.mean(predict(model, data, type = "response"), w)
  }
  means <- c(insured = mean_if("yes"), uninsured = mean_if("no"))
  c(means, effect = means[["insured"]] - means[["uninsured"]])
}

print(summary(blb_model(model, mean_visits, r = 20, seed = 1), type = "normal"))
