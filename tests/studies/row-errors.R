# Standard errors of functions of rows, as ratios to those of the ordinary bootstrap.

command <- import("../../examples/paper/command.R")
reference <- import("statistic-reference.R")
errors <- import("statistic-errors.R")
held_out <- import("row-statistics.R")

# A case of statistic-reference.R, for the same statistic on rows alone.
without_weights <- function(case) {
  weighted <- if (is.function(case$statistic)) case$statistic else case$definition
  statistic <- function(d) weighted(d, rep(1, nrow(d)))
  if (identical(case$statistic, "median")) statistic <- function(d) median(d[[1]])
  list(rows = case$rows, statistic = statistic, labels = case$cluster)
}

# It repeats rows, numbers each copy of a cluster afresh, and shares no code with blb.
repeating_bootstrap <- function(case, resamples = 2000) {
  if (!is.null(case$formula_se)) return(data.frame(se = case$formula_se, mc_error = 0))
  set.seed(2)
  rows <- case$rows
  pick <- function(at) if (is.data.frame(rows)) list2DF(lapply(rows, `[`, at)) else rows[at]
  clusters <- if (!is.null(case$cluster)) split(seq_len(nrow(rows)), rows[[case$cluster]])
  resample <- function() {
    if (is.null(clusters)) return(pick(runif(NROW(rows), 1, NROW(rows) + 1)))
    drawn <- sample(clusters, replace = TRUE)
    replace(pick(unlist(drawn, use.names = FALSE)), case$cluster,
            rep(seq_along(drawn), lengths(drawn)))
  }
  found <- rbind(replicate(resamples, unname(case$statistic(resample()))))
  data.frame(se = apply(found, 1, sd), mc_error = apply(found, 1, reference$monte_carlo_error))
}

# A run that falls back is the ordinary bootstrap, which is slow. Unless it is to `finish`, it is
# stopped there.
one_run <- function(case, seed, finish) {
  evaluated <- 0
  counting <- function(d) {
    evaluated <<- evaluated + NROW(d)
    case$statistic(d)
  }
  cluster <- if (is.null(case$cluster)) case$labels else reformulate(case$cluster)
  fit <- withRestarts(stop_run = function() NULL, withCallingHandlers(
    suppressWarnings(blb::blb_stat(case$rows, counting, cluster = cluster, strata = case$strata,
                                   seed = seed, threads = 1)),
    blb_message_fallback = function(message) {
      invokeRestart(if (finish) "muffleMessage" else "stop_run")
    }
  ))
  se <- if (is.null(fit)) NA else sqrt(diag(vcov(fit)))
  data.frame(
    n = NROW(case$rows), seed, entry = seq_along(se), se, finished = !is.null(fit),
    parts = identical(fit$method, "parts"), cost = evaluated / NROW(case$rows),
    warned = any(vapply(fit$notices, `[[`, NA, "warning"))
  )
}

runs <- function(case, seeds, most_rows = 30000) {
  finish <- NROW(case$rows) <= most_rows
  command$stack_rows(seeds, function(seed) {
    run <- one_run(case, seed, finish)
    finish <<- finish && run$parts[1]
    run
  })
}

summary_row <- function(name, runs, expected) {
  runs$ratio <- errors$ratio_of(runs$se, expected$se[runs$entry])
  count <- function(chosen) length(unique(runs$seed[chosen]))
  ended <- runs[runs$finished, ]
  data.frame(
    statistic = name, n = runs$n[1], "by parts" = paste(count(runs$parts), "of", count(TRUE)),
    cost = if (any(runs$parts)) sprintf("%.0f", median(runs$cost[runs$parts])) else "",
    error = if (nrow(ended) > 0) sprintf("%.1f%%", 100 * mean(abs(ended$ratio - 1))) else "",
    ratios = if (nrow(ended) > 0) errors$ratio_range(ended$ratio) else "",
    "silent misses" = count(runs$finished & errors$is_outside(runs$ratio) & !runs$warned),
    "noise in the reference" = sprintf("%.1f%%", 100 * mean(expected$mc_error)), check.names = FALSE
  )
}

study <- function(loaders, convert, find_reference, cached, seeds = 1:10) {
  command$stack_rows(names(loaders), function(name) {
    delayedAssign("case", loaders[[name]]())
    found <- cached(c("blb", "rows", name, range(seeds)), runs(convert(case), seeds))
    summary_row(name, found, cached(c("reference", name), find_reference(case)))
  })
}

rewritten <- function(folder, cached) {
  loaders <- errors$cases(folder)
  # On its million rows, one evaluation takes ten seconds.
  regression <- loaders[["quantile regression"]]
  loaders[["quantile regression"]] <- NULL
  loaders[["smaller quantile regression"]] <- function() regression(n = 100000)
  study(loaders, without_weights, reference$standard_errors, cached)
}

further <- function(folder, cached) {
  study(held_out$cases(folder), identity, repeating_bootstrap, cached)
}
