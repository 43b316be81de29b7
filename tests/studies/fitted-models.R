# Standard errors from blb_model(), as ratios to those of an ordinary bootstrap that repeats rows.

command <- import("../../examples/paper/command.R")
uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
reference <- import("statistic-reference.R")
errors <- import("statistic-errors.R")

# `fit(rows)` gives the model, and `entries(model, rows)` what blb_model() should estimate.
new_case <- function(rows, fit, entries = function(model, rows) c(coef(model)), cluster = NULL,
                     statistic = NULL) {
  list(rows = rows, fit = fit, entries = entries, cluster = cluster, statistic = statistic)
}

surv <- survival::Surv
strata <- survival::strata

survival_cases <- function() {
  light_chains <- function() {
    rows <- models$package_data("flchain", "survival")
    rows[rows$futime > 0, ]
  }
  list(
    "coxph, flchain" = function() {
      new_case(light_chains(), function(rows) {
        survival::coxph(surv(futime, death) ~ age + sex + log(kappa) + mgus, rows)
      })
    },
    # Three distinct times, where Efron's and Breslow's rules are far apart.
    "coxph, flchain in 5-year steps" = function() {
      new_case(light_chains(), function(rows) {
        survival::coxph(surv(futime %/% 1826, death) ~ age + sex + log(kappa), rows)
      })
    },
    "coxph, flchain in 51 strata" = function() {
      new_case(light_chains(), function(rows) {
        survival::coxph(surv(futime, death) ~ sex + log(kappa) + strata(age), rows)
      })
    },
    "coxph, nafld1 by matched set" = function() {
      rows <- models$package_data("nafld1", "survival", "nafld")
      rows <- rows[complete.cases(rows[c("bmi", "case.id")]), ]
      fit <- function(rows) survival::coxph(surv(futime, status) ~ age + male + bmi, rows)
      new_case(rows, fit, cluster = rows$case.id)
    },
    "survreg, flchain" = function() {
      fit <- function(rows) survival::survreg(surv(futime, death) ~ age + sex + log(kappa), rows)
      new_case(light_chains(), fit, function(model, rows) c(coef(model), log(model$scale)))
    }
  )
}

insurance_effect <- function(model, data) {
  chance <- function(insured) {
    data$insurance[] <- insured
    predict(model, data, type = "response")
  }
  c(effect = mean(chance("yes") - chance("no")))
}

health_cases <- function() {
  people <- function() models$package_data("NMES1988", "AER")
  visits <- visits ~ chronic + school + insurance
  list(
    "polr, NMES1988" = function() {
      fit <- function(rows) MASS::polr(health ~ chronic + school + adl, rows)
      new_case(people(), fit, function(model, rows) c(coef(model), model$zeta))
    },
    "glm.nb, NMES1988" = function() new_case(people(), function(rows) MASS::glm.nb(visits, rows)),
    "hurdle, NMES1988" = function() new_case(people(), function(rows) pscl::hurdle(visits, rows)),
    "average effect in glm, NMES1988" = function() {
      fit <- function(rows) glm(visits > 0 ~ insurance * chronic + poly(age, 2), binomial, rows)
      new_case(people(), fit, insurance_effect, statistic = insurance_effect)
    }
  )
}

other_cases <- function(folder) {
  list(
    "multinom, apipop by district" = function() {
      rows <- models$package_data("apipop", "survey", "api")[c("stype", "meals", "api00", "dnum")]
      formula <- stype ~ I(meals / 100) + I(api00 / 1000)
      fit <- function(rows) nnet::multinom(formula, rows, trace = FALSE)
      new_case(rows, fit, function(model, rows) c(t(coef(model))), rows$dnum)
    },
    # The instrument's F statistic is about 140 in all rows, and 6 in n^0.7 of them.
    "ivreg, Fertility2" = function() {
      new_case(models$package_data("Fertility2", "AER"), function(rows) {
        AER::ivreg(work ~ morekids + age | I(gender1 == gender2) + age, data = rows)
      })
    },
    "rlm, CPS1988" = function() {
      new_case(models$package_data("CPS1988", "AER"), function(rows) {
        MASS::rlm(wage ~ education + experience + ethnicity, rows)
      })
    },
    "rlm, parkinsons by patient" = function() {
      rows <- uci$read_data(folder, "parkinsons_updrs")[c("subject", "total_UPDRS", "age", "PPE")]
      fit <- function(rows) MASS::rlm(total_UPDRS ~ age + PPE, rows, maxit = 100)
      new_case(rows, fit, cluster = rows$subject)
    },
    "nls, diamonds" = function() {
      rows <- as.data.frame(models$package_data("diamonds", "ggplot2")[c("price", "carat")])
      new_case(rows, function(rows) nls(price ~ a * carat^b, rows, list(a = 5000, b = 1.4)))
    }
  )
}

# Models that weights cannot resample, or that have clusters of their own.
row_cases <- function() {
  wages <- function() models$package_data("CPS1988", "AER")
  pupils <- function() as.data.frame(models$package_data("MathAchieve", "nlme"))
  list(
    "lm with scale(), CPS1988" = function() {
      new_case(wages(), function(rows) lm(scale(log(wage)) ~ scale(education) + ethnicity, rows))
    },
    "lm_robust, MathAchieve by school" = function() {
      fit <- function(rows) {
        estimatr::lm_robust(MathAch ~ SES + Sex, rows, clusters = rows$School, se_type = "stata")
      }
      new_case(pupils(), fit, cluster = pupils()$School)
    },
    "lmer, MathAchieve by school" = function() {
      rows <- pupils()
      rows$unit <- as.integer(rows$School)
      fit <- function(rows) lme4::lmer(MathAch ~ SES + Sex + (1 | unit), rows)
      new_case(rows, fit, function(model, rows) lme4::fixef(model), rows$unit)
    },
    "clm with a scale, diamonds" = function() {
      rows <- as.data.frame(models$package_data("diamonds", "ggplot2")[c("cut", "carat", "table")])
      rows <- rows[seq(1L, nrow(rows), by = 4L), ]
      new_case(rows, function(rows) ordinal::clm(cut ~ carat + I(table - 57), ~carat, data = rows))
    }
  )
}

# `folder` holds the CSV files. Each entry loads its data only when called.
cases <- function(folder) c(survival_cases(), health_cases(), other_cases(folder), row_cases())

ordinary_bootstrap <- function(case, resamples) {
  set.seed(2)
  n <- nrow(case$rows)
  units <- split(seq_len(n), if (is.null(case$cluster)) seq_len(n) else case$cluster)
  found <- do.call(rbind, replicate(resamples, simplify = FALSE, {
    drawn <- sample(units, replace = TRUE)
    rows <- list2DF(lapply(case$rows, `[`, unlist(drawn, use.names = FALSE)))
    # A mixed model's groups must tell the copies apart.
    rows$unit <- rep(seq_along(drawn), lengths(drawn))
    unname(case$entries(case$fit(rows), rows))
  }))
  data.frame(se = apply(found, 2, sd), mc_error = apply(found, 2, reference$monte_carlo_error))
}

one_run <- function(case, seed) {
  model <- case$fit(case$rows)
  fit <- suppressMessages(suppressWarnings(
    blb::blb_model(model, case$statistic, cluster = case$cluster, data = case$rows, seed = seed)
  ))
  data.frame(
    n = nrow(case$rows), by_parts = fit$method == "parts", seed = seed, se = sqrt(diag(vcov(fit))),
    warned = any(vapply(fit$notices, `[[`, NA, "warning"))
  )
}

summary_row <- function(name, runs, expected) {
  ratio <- runs$se / expected$se
  count <- function(chosen) length(unique(runs$seed[chosen]))
  data.frame(
    model = name, n = runs$n[1], "by parts" = paste(count(runs$by_parts), "of", count(TRUE)),
    error = sprintf("%.1f%%", 100 * mean(abs(ratio - 1))), ratios = errors$ratio_range(ratio),
    "runs that warn" = paste(count(runs$warned), "of", count(TRUE)),
    "silent misses" = count(errors$is_outside(ratio) & !runs$warned),
    "noise in the reference" = sprintf("%.1f%%", 100 * mean(expected$mc_error)), check.names = FALSE
  )
}

study <- function(folder, cached, seeds = 1:2, resamples = 1000) {
  loaders <- cases(folder)
  command$stack_rows(names(loaders), function(name) {
    delayedAssign("case", loaders[[name]]())
    expected <- cached(c("reference", name, resamples), ordinary_bootstrap(case, resamples))
    run <- function(seed) cached(c("blb", "model by rows", name, seed), one_run(case, seed))
    # The ordinary bootstrap is slow, and one run of it shows enough.
    runs <- run(seeds[1])
    if (runs$by_parts[1]) runs <- command$stack_rows(seeds, run)
    summary_row(name, runs, expected)
  })
}
