# The accuracy study: standard errors and coverage, of models and of other statistics. It prints the
# tables of docs/accuracy.md as Markdown.

parts <- c("real", "coverage", "statistics", "statistic-coverage", "cluster-replicates",
           "cluster-coverage", "comparisons", "quantile-regressions", "fitted-models",
           "comparison-coverage", "surveys", "rows", "further-rows", "row-coverage", "scores",
           "effects", "effect-coverage")
usage <- paste0("Rscript tests/studies/accuracy.R DATA_FOLDER [--cache=FOLDER] [--only=",
                paste(parts, collapse = "|"), "] [--data-sets=1000]")

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(here, "../../examples/paper/import.R"))
command <- import(file.path(here, "../../examples/paper/command.R"))
chosen <- command$read_options(
  list(data = NULL, cache = NULL, only = parts, "data-sets" = "1000"), usage
)
stopifnot(
  "--only must name a part of the study" = all(chosen$only %in% parts),
  "--data-sets must be a positive whole number" = grepl("^[1-9][0-9]*$", chosen[["data-sets"]])
)
on_real_data <- c("real", "statistics", "comparisons", "quantile-regressions", "fitted-models",
                  "rows", "further-rows")
if (is.null(chosen$data) && any(on_real_data %in% chosen$only)) {
  stop("Name the data folder.\nUsage: ", usage, call. = FALSE)
}
cached <- command$cache_in(chosen$cache)

if ("real" %in% chosen$only) {
  models <- import(file.path(here, "real-models.R"))
  real_data <- import(file.path(here, "real-data.R"))
  ratios <- real_data$compare(c(models$main(chosen$data), models$further), 1:10, cached)
  command$print_table("Standard errors on real data", real_data$summary_table(ratios, "default"))
  command$print_table("Agreement between seeds", real_data$seeds_table(ratios))
  uniform <- real_data$summary_table(ratios, "uniform")
  command$print_table("With uniform subsets", uniform[-(2:4)])
  exceptions <- real_data$exceptions_table(ratios)
  if (NROW(exceptions) > 0) command$print_table("Flagged or out of range", exceptions)
}

if ("coverage" %in% chosen$only) {
  coverage <- import(file.path(here, "coverage.R"))
  scenarios <- import(file.path(here, "scenarios.R"))$scenarios
  trials <- coverage$study(scenarios, as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage of 95% intervals", coverage$summary_table(trials))
}

modules <- c(
  statistics = "statistic-errors.R", comparisons = "comparisons.R",
  "quantile-regressions" = "quantile-regressions.R"
)
for (part in intersect(names(modules), chosen$only)) {
  errors <- import(file.path(here, "statistic-errors.R"))
  cases <- import(file.path(here, modules[[part]]))$cases(chosen$data)
  ratios <- errors$compare(cases, 1:10, cached)
  table <- errors$summary_table(ratios)
  if (part != "statistics") table[c("kind", "cost")] <- NULL
  command$print_table(paste("Standard errors of", sub("-", " ", part)), table)
  warned <- errors$warnings_table(ratios)
  if (NROW(warned) > 0) command$print_table("Those that warn", warned)
}

if ("fitted-models" %in% chosen$only) {
  fitted <- import(file.path(here, "fitted-models.R"))
  command$print_table("Standard errors of fitted models", fitted$study(chosen$data, cached))
}

if ("statistic-coverage" %in% chosen$only) {
  coverage <- import(file.path(here, "statistic-coverage.R"))
  trials <- coverage$study(coverage$scenarios, as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage of 95% intervals for statistics", coverage$summary_table(trials))
}

if ("cluster-replicates" %in% chosen$only) {
  replicates <- import(file.path(here, "cluster-replicates.R"))
  command$print_table("Error of clustered replicates", replicates$study(cached))
}

if ("cluster-coverage" %in% chosen$only) {
  coverage <- import(file.path(here, "cluster-coverage.R"))
  trials <- coverage$study(as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage with few clusters", coverage$summary_table(trials))
}

if ("comparison-coverage" %in% chosen$only) {
  coverage <- import(file.path(here, "comparison-coverage.R"))
  trials <- coverage$study(as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage of comparisons and simultaneous intervals", trials)
}

if ("surveys" %in% chosen$only) {
  command$print_table("Standard errors of surveys", import(file.path(here, "surveys.R"))$study())
}

for (part in intersect(c("rows", "further-rows"), chosen$only)) {
  study <- import(file.path(here, "row-errors.R"))[[if (part == "rows") "rewritten" else "further"]]
  command$print_table("Standard errors of functions of rows", study(chosen$data, cached))
}

if ("row-coverage" %in% chosen$only) {
  coverage <- import(file.path(here, "row-coverage.R"))
  trials <- coverage$study(as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage of 95% intervals for functions of rows", trials)
}

if ("scores" %in% chosen$only) {
  scores <- import(file.path(here, "row-coverage.R"))$score_study(cached)
  command$print_table("Cross-validated scores", scores)
}

if ("effects" %in% chosen$only) {
  effects <- import(file.path(here, "effects.R"))
  command$print_table("Standard errors of effects", effects$real_study(cached))
}

if ("effect-coverage" %in% chosen$only) {
  effects <- import(file.path(here, "effects.R"))
  trials <- effects$coverage_study(as.integer(chosen[["data-sets"]]), cached)
  command$print_table("Coverage of 95% intervals for effects", trials)
}
