# Usage: Rscript times.R blb|fixest. Prints the least of five times for each case.
shared <- new.env()
sys.source("rows.R", shared)
contender <- commandArgs(TRUE)[[1L]]

report <- function(case, what, work) {
  seconds <- replicate(5L, system.time(suppressMessages(suppressWarnings(work())))[["elapsed"]])
  cat(case, what, min(seconds), sep = "\t", fill = TRUE)
}

fit <- function(formula, rows, family, cluster) {
  blb::blb(formula, rows, family = family, cluster = cluster, threads = 2, seed = 1)
}

shapes <- list(
  c(firm = 1e5, year = 10), c(firm = 2000, year = 50), c(firm = 1e5, market = 2000, year = 50),
  c(firm = 1e4, market = 200, year = 20)
)
for (levels in shapes) {
  rows <- shared$panel_rows(1e6, levels, 5L)
  for (terms in c("x1", "x1 + x2 + x3 + x4 + x5")) {
    formula <- as.formula(paste("count ~", terms, "|", paste(names(levels), collapse = " + ")))
    case <- paste0(
      "Poisson, ", length(all.vars(str2lang(terms))), " | ", toString(as.integer(levels))
    )
    if (contender == "blb") {
      report(case, "ours", function() fit(formula, rows, poisson(), ~firm))
    } else {
      report(
        case, "beside", function() fixest::fepois(formula, rows, cluster = ~firm, nthreads = 2)
      )
    }
  }
}
if (contender != "blb") quit()

rows <- shared$panel_rows(1e6, c(firm = 1e4, year = 100), 5L)
models <- list(
  linear = list(y ~ x1 + x2 + x3 + x4 + x5, gaussian()),
  logistic = list(event ~ x1 + x2 + x3 + x4 + x5, binomial()),
  "absorbed linear" = list(y ~ x1 + x2 | firm + year, gaussian()),
  "absorbed Poisson" = list(count ~ x1 + x2 | firm + year, poisson())
)
for (name in names(models)) {
  run <- function(cluster) fit(models[[name]][[1L]], rows, models[[name]][[2L]], cluster)
  report(paste("two ways over one,", name), "ours", function() run(~firm + year))
  report(paste("two ways over one,", name), "beside", function() run(~firm))
  by_state <- suppressMessages(suppressWarnings(run(~state)))
  report(paste("wild over its fit,", name), "ours", function() blb::blb_wild(by_state, "x1"))
  report(paste("wild over its fit,", name), "beside", function() run(~state))
}
for (statistic in c("mean", "median")) {
  run <- function(cluster) {
    blb::blb_stat(rows$y, statistic, cluster = cluster, threads = 2, seed = 1)
  }
  report(paste("two ways over one,", statistic), "ours", function() run(rows[c("firm", "year")]))
  report(paste("two ways over one,", statistic), "beside", function() run(rows$firm))
}
