# Usage: Rscript features.R FOLDER FEATURE...
# As features.py. It prints a line of numbers for each feature.
library(blb)

folder <- commandArgs(trailingOnly = TRUE)[[1L]]
csv <- file.path(folder, "rows.csv")
d <- read.csv(csv)
table_of <- function(...) {
  unlist(lapply(list(...), function(fit) c(coef(fit), sqrt(diag(vcov(fit))), confint(fit))))
}
model <- function(formula = event ~ g + x + z, data = d, ...) {
  do.call(blb, list(formula, data, family = binomial, seed = 1, ...))
}
linear <- function(formula = y ~ x + z, ...) do.call(blb, list(formula, d, seed = 1, ...))
stat <- function(data, statistic, ...) blb_stat(data, statistic, ..., seed = 1)
segments <- function() stat(d[c("y", "z", "g", "arm")], "mean", by = ~ g + arm, cluster = d$user)
from <- function(source) table_of(model(data = source, cluster = ~user, strata = ~arm))

features <- alist(
  "generalised linear models" = c(
    table_of(model(), blb(k ~ x, d, family = poisson, seed = 1)),
    sort(table_of(linear(y ~ x * g + z)))
  ),
  "a family of your own" = table_of(blb(w ~ x, d, s = 4, family = quasi("log", "mu^2"), seed = 1)),
  "weights and offsets" = table_of(linear(weights = d$w, offset = log(d$w))),
  "counted rows" = table_of(model(weights = d$k, freq = TRUE)),
  "a ridge penalty" = table_of(model(ridge = 10)),
  "sparse matrices" = {
    m <- Matrix::Matrix(cbind(d$x * (d$k == 1), d$z * (d$k == 2)), sparse = TRUE)
    table_of(blb(d$y ~ m, seed = 1), stat(m, "mean"))
  },
  "clusters" = table_of(
    model(cluster = ~user), model(cluster = ~firm), stat(d$y, "median", cluster = d$user),
    stat(d$y, IQR, cluster = d$user)
  ),
  "two-way clusters" = table_of(linear(cluster = ~ firm + user)),
  "strata" = table_of(
    model(strata = ~firm), linear(strata = ~arm, cluster = ~user), stat(d$y, sd, strata = d$g)
  ),
  "time series" = table_of(linear(control = blb_control(block = 20))),
  "the paper's algorithm and its comparators" = table_of(
    linear(sampling = "uniform"), linear(sampling = "disjoint", s = 5), linear(method = "bofn"),
    linear(method = "subsampling"), linear(method = "bootstrap", s = 2)
  ),
  "absorbed effects" = {
    fit <- model(event ~ x | firm + g)
    c(
      table_of(fit, linear(y ~ x | user, cluster = ~firm)),
      sort(nlme::fixef(linear(y ~ x | firm))$firm)
    )
  },
  "instruments" = table_of(linear(y ~ z | event ~ x, cluster = ~user)),
  "quantile regression" = table_of(blb_rq(y ~ x, d, 0.9, cluster = ~user, seed = 1)),
  "average effects" = table_of(
    blb_effects(model(event ~ x + I(x^2) + z, cluster = ~user), by = ~arm)
  ),
  "treatment effects" = table_of(blb_treatment(y ~ x + z, event ~ x, d, cluster = ~user, seed = 1)),
  "estimating equations" = table_of(
    blb_ee(d, function(theta, d) d$w - exp(theta), 0, cluster = ~user, seed = 1)
  ),
  "built-in statistics, one or several" = table_of(
    stat(d[c("w", "k")], c("mean", "sum", "sd", "variance", "correlation", "ratio")),
    stat(d$y, c("median", "quantile", "mean"), probs = 0.9)
  ),
  "classifiers' scores" = table_of(stat(d[c("event", "p")], threshold = 0.5, c(
    "auc", "average_precision", "log_loss", "brier", "accuracy", "precision", "recall", "f1"
  ))),
  "functions of rows, one or several" = table_of(stat(d$y, list(mean, IQR))),
  "functions of weights" = table_of(stat(d$y, function(x, w) sum(w * x^2) / sum(w))),
  "dropping incomplete rows" = table_of(
    stat(d$gaps, "mean", na.rm = TRUE), stat(d$gaps, mean, na.rm = TRUE), linear(y ~ gaps)
  ),
  "calls written for another bootstrap" = table_of(
    blb_boot(d$y, function(x, i) sd(x[i]), 2000, seed = 1)
  ),
  "other packages' models" = table_of(
    blb_model(survival::coxph(survival::Surv(w, event) ~ x, d, ties = "breslow"), seed = 1)
  ),
  "groups" = table_of(segments(), linear(by = ~ g + arm)),
  "comparisons" = table_of(
    blb_compare(segments(), "lift", within = ~g), blb_compare(segments(), within = ~ g + arm)
  ),
  "intervals of five types" = sapply(
    c("percentile", "basic", "normal", "bca", "studentized"),
    function(type) confint(model(s = 4), type = type)
  ),
  "simultaneous intervals" = confint(model(), simultaneous = TRUE),
  "joint tests" = unlist(
    car::linearHypothesis(model(), c("x = z", "gb = 0"), test = "Chisq")[2L, c("Chisq", "Df")]
  ),
  "tests by term" = c(
    anova(linear(y ~ g * x))$Chisq, car::Anova(linear(y ~ g * x), type = 3)$Chisq
  ),
  "the wild bootstrap" = unlist(blb_wild(linear(cluster = ~firm), "z", 0.3)[-1L]),
  "predictions" = predict(model(), d[1:5, ], "response", interval = "confidence"),
  "residuals" = sapply(c("deviance", "pearson", "working", "response"), function(type) {
    residuals(linear(w ~ x, family = Gamma, weights = d$p), type)[1:5]
  }),
  "functions of an estimate" = table_of(blb_transform(model(), exp)),
  "replicates and diagnostics" = c(
    blb_replicates(model(), "zero")[1:5, ], blb_diagnostics(model())$mc_error,
    blb_quality(model(), function(estimates) apply(estimates, 2L, sd))
  ),
  "tables and plots" = unlist(broom::tidy(segments(), conf.int = TRUE)[2:7]),
  "models side by side" = {
    cells <- modelsummary::modelsummary(
      model(cluster = ~user), "data.frame", gof_map = c("nobs", "nclusters")
    )
    as.numeric(gsub("[()]", "", cells[[4L]]))
  },
  "CSV files" = from(blb_csv(csv)),
  "Parquet and Arrow" = c(
    from(blb_parquet(file.path(folder, "rows.parquet"))),
    from(arrow::open_dataset(file.path(folder, "rows.parquet")))
  ),
  "queries" = {
    con <- DBI::dbConnect(RSQLite::SQLite())
    DBI::dbWriteTable(con, "rows", d)
    c(from(blb_dbi(con, "SELECT * FROM rows")), from(dplyr::tbl(con, "rows")))
  },
  "chunks" = from(blb_chunks(function(i) if (i <= 2) d[(i - 1) * 6000 + 1:6000, ]))
)

for (name in commandArgs(trailingOnly = TRUE)[-1L]) {
  cat(sprintf("%.17g", suppressMessages(eval(features[[name]]))), "\n")
}
