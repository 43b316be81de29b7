# Stratified samples, against the survey package without finite-population corrections.

command <- import("../../examples/paper/command.R")

survey_data <- function(set, name = set) {
  utils::data(list = set, package = "survey", envir = environment())
  get(name)
}

# Two units in each of the strata, with unequal weights and skewed values.
pairs_of <- function(strata, size) {
  set.seed(size)
  unit <- rep(seq_len(2 * strata), each = size)
  rows <- data.frame(h = (unit + 1) %/% 2, unit, w = runif(2 * strata, 1, 4)[unit])
  rows$x <- rexp(length(unit)) + rexp(2 * strata)[unit]
  rows$y <- rows$x + rnorm(strata)[rows$h] + rexp(2 * strata)[unit] + rnorm(length(unit))
  rows
}

# The rows have strata `h`, weights `w`, any clusters `unit`, and the variables `y` and `x`.
samples <- function() {
  schools <- survey_data("api", "apistrat")
  schools[c("h", "w", "y", "x")] <- schools[c("stype", "pw", "api.stu", "enroll")]
  people <- na.omit(survey_data("nhanes"))
  people[c("h", "w", "y", "x")] <- people[c("SDMVSTRA", "WTMEC2YR", "HI_CHOL", "RIAGENDR")]
  people$unit <- paste(people$SDMVSTRA, people$SDMVPSU)
  cholesterol <- HI_CHOL ~ factor(race) + agecat + RIAGENDR
  list(
    apistrat = list(rows = schools, models = list(
      linear = api00 ~ ell + meals, "linear, with mobility" = api00 ~ ell + meals + mobility,
      "logistic, with mobility" = sch.wide ~ ell + meals + mobility
    )),
    nhanes = list(rows = people, models = list(linear = cholesterol, logistic = cholesterol)),
    "400 pairs of rows" = list(rows = pairs_of(400, 1)[-2], models = list(linear = y ~ x)),
    "60 pairs of clusters" = list(rows = pairs_of(60, 25), models = list(linear = y ~ x))
  )
}

# Each has blb's fit for a seed, and survey's for a design.
estimates_of <- function(sample) {
  rows <- sample$rows
  on_rows <- function(fitter, ...) {
    roles <- list(weights = rows$w, strata = rows$h, cluster = rows[["unit"]])
    function(seed) suppressWarnings(do.call(fitter, c(list(..., seed = seed), roles)))
  }
  models <- lapply(setNames(nm = names(sample$models)), function(name) {
    family <- if (startsWith(name, "logistic")) quasibinomial() else gaussian()
    list(
      blb = on_rows(blb::blb, sample$models[[name]], rows, family = family),
      survey = function(design) survey::svyglm(sample$models[[name]], design, family = family)
    )
  })
  c(list(
    mean = list(
      blb = on_rows(blb::blb_stat, rows[c("y", "x")], "mean"),
      survey = function(design) survey::svymean(~ y + x, design)
    ),
    ratio = list(
      blb = on_rows(blb::blb_stat, rows[c("y", "x")], "ratio"),
      survey = function(design) survey::svyratio(~y, ~x, design)
    )
  ), models)
}

study <- function() {
  all <- samples()
  span <- function(ratios) {
    ends <- unique(sprintf("%.2f", range(ratios)))
    if (max(ratios) > 100) "diverge" else paste(ends, collapse = " to ")
  }
  command$stack_rows(names(all), function(name) {
    rows <- all[[name]]$rows
    units <- if (is.null(rows[["unit"]])) ~1 else ~unit
    # With large weights, glm.fit() diverges on some of the replicates.
    design <- survey::svydesign(units, strata = ~h, weights = rows$w / mean(rows$w), data = rows)
    set.seed(1)
    replicated <- survey::as.svrepdesign(design, "subbootstrap", replicates = 2000)
    estimates <- estimates_of(all[[name]])
    command$stack_rows(names(estimates), function(estimate) {
      fit <- estimates[[estimate]]
      linearised <- as.vector(survey::SE(fit$survey(design)))
      errors <- sapply(1:10, function(seed) sqrt(diag(vcov(fit$blb(seed)))))
      data.frame(
        sample = name, estimate, blb = span(errors / linearised),
        "survey's replicates" = span(survey::SE(fit$survey(replicated)) / linearised),
        check.names = FALSE
      )
    })
  })
}
