# Lets the contenders of each case take turns, and prints the medians. `run` starts it.

source("../../../examples/paper/import.R")
measure <- import("measure.R")
contenders <- import("contenders.R")$contenders
cases <- import("cases.R")$cases

arguments <- commandArgs(trailingOnly = TRUE)
rounds <- if (length(arguments) > 0L) suppressWarnings(as.integer(arguments[[1L]])) else 3L
chosen <- if (length(arguments) > 1L) arguments[-1L] else names(cases)
if (is.na(rounds) || rounds < 1L || !all(chosen %in% names(cases))) {
  stop("Give a number of rounds, then any of these cases: ", toString(names(cases)))
}

report <- function(figures, rates) {
  seconds <- vapply(figures, `[[`, 0, "seconds")
  print(data.frame(
    seconds = signif(seconds, 3L), `blb / it` = signif(seconds[["blb"]] / seconds, 3L),
    `peak extra MB` = round(vapply(figures, `[[`, 0, "megabytes")),
    row.names = vapply(contenders[names(figures)], `[[`, "", "label"), check.names = FALSE
  ))
  own <- figures$blb
  stages <- own[c("estimate", "draw", "subsets", "replicates")]
  stages[["R"]] <- own[["seconds"]] - sum(stages)
  cat("blb's seconds:", toString(sprintf("%s %.3f", names(stages), stages)), "\n")
  if (own[["replicate_flops"]] > 0) {
    cat(sprintf(
      "Its replicates ran at %.0f%% of dgemm's %.1f GFLOP/s\n",
      100 * own[["replicate_flops"]] / own[["replicates"]] / rates[[2L]], rates[[2L]] / 1e9
    ))
  }
  if (!is.null(figures$blb_alone)) {
    cat(sprintf(
      "A second thread made blb %.2f times as fast, and dgemm %.2f times\n",
      seconds[["blb_alone"]] / seconds[["blb"]], rates[[2L]] / rates[[1L]]
    ))
  }
}

report_agreement <- function(own, peer) {
  largest_gap <- function(kind) {
    entries <- startsWith(names(peer), kind) & names(peer) != "seconds"
    max(abs(own[names(peer)[entries]] / peer[entries] - 1))
  }
  cat(sprintf(
    "Its coefficients differ from pyfixest's by up to %.1e, and its standard errors by %.1f%%\n",
    largest_gap("coef"), 100 * largest_gap("se")
  ))
}

medians <- function(turns) apply(do.call(rbind, turns), 2L, median)

report_scaling <- function(own, longer) {
  case <- longer()
  invisible(gc())
  ratios <- medians(replicate(rounds, contenders$blb$run(case), simplify = FALSE)) / own
  cat(sprintf(
    "Ten times the rows took %.1f times the time and %.1f times the memory\n",
    ratios[["seconds"]], ratios[["megabytes"]]
  ))
}

run_case <- function(name) {
  set.seed(1L)
  case <- cases[[name]]$make()
  cat(sprintf(
    "\n%s: %d rows, %.0f MB\n", name, NROW(case$data), as.numeric(object.size(case$data)) / 1e6
  ))
  invisible(gc())
  taking_part <- contenders[c("blb", cases[[name]]$peers)]
  turns <- replicate(rounds, simplify = FALSE, {
    figures <- lapply(taking_part, function(contender) contender$run(case))
    c(figures, list(rates = vapply(1:2, measure$dgemm_rate, 0)))
  })
  median_of <- function(who) medians(lapply(turns, `[[`, who))
  figures <- sapply(names(taking_part), median_of, simplify = FALSE)
  report(figures, median_of("rates"))
  if (!is.null(figures$pyfixest)) report_agreement(figures$blb, figures$pyfixest)
  if (!is.null(cases[[name]]$longer)) report_scaling(figures$blb, cases[[name]]$longer)
}

for (package in c("blb", "boot", "sandwich")) loadNamespace(package)
cat("Medians of", rounds, "rounds, on two threads\n")
for (name in chosen) run_case(name)
