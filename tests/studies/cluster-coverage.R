# Which type of interval covers best where clusters are few, or a few hold most of the rows.

command <- import("../../examples/paper/command.R")
clusters <- import("cluster-data.R")

types <- c("percentile", "basic", "normal", "bca", "studentized")
estimates <- clusters$estimates[c("linear", "logistic", "mean", "median")]
design <- function(shares, ...) function() clusters$clustered_rows(shares, 2000, ...)
designs <- list(
  "6, equal" = design(clusters$equal(6)),
  "10, equal" = design(clusters$equal(10)),
  "20, equal" = design(clusters$equal(20)),
  "40, equal" = design(clusters$equal(40)),
  "100, equal" = design(clusters$equal(100)),
  "20, as 1 / rank" = design(clusters$by_rank(20)),
  "50, as 1 / rank" = design(clusters$by_rank(50)),
  "200, as 1 / rank" = design(clusters$by_rank(200)),
  "200, one with a tenth" = design(clusters$one_large(200, 0.1)),
  "200, one with a third" = design(clusters$one_large(200, 1 / 3)),
  "100, of which 5 are treated" = design(clusters$equal(100), treated = 5)
)

# A row for each entry of each estimate of one data set.
trial <- function(seed, design, names = base::names(estimates)) {
  set.seed(seed)
  rows <- design()
  command$stack_rows(names, function(name) {
    truth <- estimates[[name]]$truth
    fit <- clusters$quietly(estimates[[name]]$fit(
      rows, s = 5, seed = seed, threads = 1, control = blb::blb_control(studentize = TRUE)
    ))
    covered <- lapply(setNames(nm = types), function(type) {
      ends <- confint(fit, type = type)
      (ends[, 1] <= truth & truth <= ends[, 2]) %in% TRUE
    })
    warned <- "few_clusters" %in% vapply(fit$notices, `[[`, "", "kind")
    data.frame(entry = paste(name, seq_along(truth)), covered, warned)
  })
}

study <- function(data_sets, cached) {
  command$stack_rows(names(designs), function(name) {
    cbind(clusters = name, cached(
      list("blb", "cluster-coverage", name, data_sets),
      command$stack_rows(seq_len(data_sets), function(seed) trial(seed, designs[[name]]))
    ))
  })
}

summary_table <- function(trials) {
  command$stack_rows(command$split_by(trials, "clusters"), function(group) {
    coverage <- lapply(group[types], function(covered) {
      paste(sprintf("%.0f", 100 * range(tapply(covered, group$entry, mean))), collapse = " to ")
    })
    warned <- sprintf("%.0f%%", 100 * mean(group$warned))
    data.frame(clusters = group$clusters[1], coverage, "fits that warn" = warned,
               check.names = FALSE)
  })
}
