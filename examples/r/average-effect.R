# An average effect from a fitted model: how many more visits to a doctor the insured elderly make.
library(blb)

data("NMES1988", package = "AER")
model <- MASS::glm.nb(visits ~ insurance * chronic + poly(age, 2) + school, NMES1988)

# The model has been fitted again to `data`.
mean_visits <- function(model, data) {
  mean_if <- function(insured) {
    data$insurance[] <- insured
    mean(predict(model, data, type = "response"))
  }
  means <- c(insured = mean_if("yes"), uninsured = mean_if("no"))
  c(means, effect = means[["insured"]] - means[["uninsured"]])
}

# Data this small get the ordinary bootstrap, so 200 resamples in place of 2,000 save time.
print(summary(blb_model(model, mean_visits, s = 1, r = 200, seed = 1), type = "normal"))
