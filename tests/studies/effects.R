# Average effects, treatment effects, instruments and equations, against the ordinary bootstrap:
# standard errors on real data, and coverage on simulated data.

command <- import("../../examples/paper/command.R")
errors <- import("statistic-errors.R")
noise_in <- import("statistic-reference.R")$monte_carlo_error
package_data <- import("real-models.R")$package_data
reference <- import("effect-reference.R")

# The columns that the expressions give, in complete rows.
columns <- function(rows, ...) na.omit(eval(substitute(data.frame(...)), rows))

people <- function() package_data("NMES1988", "AER")

# nolint start: object_usage_linter.
chemotherapy <- function() {
  rows <- columns(package_data("rotterdam", "survival", "cancer"), d = chemo, death, age, nodes)
  reference$treatment_case(death ~ age + log1p(nodes), rows, binomial(), "ipw")
}

wages <- function(estimator) {
  rows <- columns(package_data("CPS1988", "AER"), d = 1 * (smsa == "yes"), wage, education, region)
  reference$treatment_case(wage ~ education + region, rows, gaussian(), estimator)
}

# Inverse weighting, written out.
by_equations <- function(case) {
  x <- model.matrix(~ education + region, case$rows)
  equations <- function(theta, d) {
    p <- drop(plogis(d$x %*% theta[-(1:3)]))
    cbind(
      theta[[1]] - theta[[2]] + theta[[3]], d$d / p * (d$wage - theta[[2]]),
      (1 - d$d) / (1 - p) * (d$wage - theta[[3]]), d$x * (d$d - p)
    )
  }
  rows <- replace(case$rows, "x", list(x))
  replace(case, "fit", list(function(...) blb::blb_ee(rows, equations, numeric(3 + ncol(x)), ...)))
}

real_cases <- list(
  "average effects, logistic, NMES1988" = function() {
    formula <- visits > 0 ~ insurance * chronic + poly(age, 2) + health
    rows <- columns(people(), visits, insurance, chronic, age, health = factor(health))
    reference$effects_case(formula, rows, binomial(), c("insurance", "chronic", "age", "health"))
  },
  "average effects, gamma, diamonds" = function() {
    rows <- columns(package_data("diamonds", "ggplot2"), price, carat, cut = factor(cut > "Good"))
    reference$effects_case(price ~ log(carat) * cut, rows, Gamma("log"), c("carat", "cut"))
  },
  "average effects, apipop by district" = function() {
    rows <- columns(package_data("apipop", "survey", "api"), awards, meals, stype, dnum)
    formula <- awards == "Yes" ~ meals * stype
    reference$effects_case(formula, rows, binomial(), c("meals", "stype"), ~dnum)
  },
  "doubly robust, CPS1988" = function() wages("aipw"),
  "doubly robust, MathAchieve by school" = function() {
    rows <- columns(package_data("MathAchieve", "nlme"), d = 1 * (Minority == "Yes"), MathAch, SES,
                    Sex, School)
    reference$treatment_case(MathAch ~ SES + Sex, rows, gaussian(), "aipw", cluster = ~School)
  },
  "ATT with 1.5% treated, flchain" = function() {
    rows <- columns(package_data("flchain", "survival"), d = mgus, death, age, sex)
    reference$treatment_case(death ~ age + sex, rows, binomial(), "aipw", "ATT")
  },
  "weighting with poor overlap, rotterdam" = chemotherapy,
  "g-formula for counts, NMES1988" = function() {
    rows <- columns(people(), d = 1 * (insurance == "yes"), visits, chronic, school, income)
    reference$treatment_case(visits ~ chronic + school + income, rows, poisson(), "gformula")
  },
  "instruments, Fertility" = function() {
    rows <- columns(package_data("Fertility", "AER"), y = work, d = morekids,
                    z = gender1 == gender2, age, afam)
    reference$instrument_case("age + afam", rows)
  },
  "instruments, CollegeDistance" = function() {
    rows <- columns(package_data("CollegeDistance", "AER"), y = wage, d = education, z = distance,
                    urban, unemp)
    reference$instrument_case("urban + unemp", rows)
  },
  "weighting as equations, CPS1988" = function() by_equations(wages("ipw"))
)
# nolint end

quiet_fit <- function(case, seed) suppressMessages(suppressWarnings(case$fit(seed = seed)))

warns <- function(fit) any(vapply(fit$notices, `[[`, NA, "warning"))

real_study <- function(cached, seeds = 1:10, resamples = 5000) {
  command$stack_rows(names(real_cases), function(name) {
    case <- real_cases[[name]]()
    set.seed(1)
    expected <- cached(c("reference", name, resamples), reference$replicates(case, resamples))
    entries <- seq_len(nrow(expected))
    runs <- cached(c("blb", name), command$stack_rows(seeds, function(seed) {
      fit <- quiet_fit(case, seed)
      data.frame(seed, se = sqrt(diag(vcov(fit)))[entries], warned = warns(fit))
    }))
    ratio <- runs$se / apply(expected, 1, sd)
    count <- function(chosen) length(unique(runs$seed[chosen]))
    data.frame(
      effect = name, n = nrow(case$rows), error = sprintf("%.1f%%", 100 * mean(abs(ratio - 1))),
      ratios = errors$ratio_range(ratio), "runs that warn" = count(runs$warned),
      "silent misses" = count(errors$is_outside(ratio) & !runs$warned),
      "noise in the reference" = sprintf("%.1f%%", 100 * mean(apply(expected, 1, noise_in))),
      check.names = FALSE
    )
  })
}

# Covariates of few values keep the reference cheap on many rows.
steps <- c(-1, -0.5, 0, 0.5, 1, 3)
chances <- c(6, 5, 4, 3, 1.5, 0.5) / 20
binary_rows <- function(n, rarity) {
  rows <- data.frame(x = sample(steps, n, TRUE, chances), z = rbinom(n, 1, 0.5))
  rows$d <- rbinom(n, 1, plogis(rows$x / 2 + rows$z / 2 - rarity))
  rows$y <- rbinom(n, 1, plogis(rows$x + rows$d - 1))
  rows
}

# Each has the `truth` of its first entry.
scenarios <- list(
  "average slope, 30,000 rows" = list(
    truth = sum(chances * outer(steps, 0:1, function(x, z) {
      treated <- plogis(x / 2 + z / 2)
      treated * dlogis(x) + (1 - treated) * dlogis(x - 1)
    })) / 2,
    draw = function() reference$effects_case(y ~ x * z + d, binary_rows(30000, 0), binomial(), "x")
  ),
  "doubly robust, 30,000 rows, 1% treated" = list(
    truth = sum(chances * (plogis(steps) - plogis(steps - 1))),
    draw = function() {
      reference$treatment_case(y ~ x + z, binary_rows(30000, 4.8), binomial(), "aipw")
    }
  ),
  "weighting, 500 rows, poor overlap" = list(truth = 1, draw = function() {
    rows <- data.frame(x = rnorm(500))
    rows$d <- rbinom(500, 1, plogis(1.8 * rows$x))
    rows$y <- rows$d + rows$x + rnorm(500)
    reference$treatment_case(y ~ x, rows, gaussian(), "ipw")
  }),
  "instruments, 80 clusters" = list(truth = 1, entry = 2, draw = function() {
    id <- rep(1:80, 1 + rgeom(80, 0.1))
    noise <- function() rnorm(80)[id] + rnorm(length(id))
    rows <- data.frame(id, x = noise(), z = noise(), hidden = noise())
    rows$d <- rows$z + rows$hidden + noise()
    rows$y <- rows$d + rows$x + rows$hidden * exp(rows$x / 4)
    reference$instrument_case("x", rows, ~id)
  })
)

trial <- function(scenario, seed) {
  set.seed(seed)
  case <- scenario$draw()
  entry <- c(scenario$entry, 1)[[1]]
  holds <- function(ends) isTRUE(ends[[1]] <= scenario$truth && scenario$truth <= ends[[2]])
  ordinary <- quantile(reference$replicates(case, 1000)[entry, ], c(0.025, 0.975), type = 8)
  fit <- quiet_fit(case, seed)
  data.frame(blb = holds(confint(fit)[entry, ]), bootstrap = holds(ordinary), warned = warns(fit))
}

coverage_study <- function(data_sets, cached) {
  command$stack_rows(names(scenarios), function(name) {
    trials <- cached(c("effect coverage", name, data_sets), {
      command$stack_rows(seq_len(data_sets), function(seed) trial(scenarios[[name]], seed))
    })
    data.frame(effect = name, lapply(trials, function(hits) sprintf("%.1f", 100 * mean(hits))))
  })
}
