# The rows and the formulas, and how a figure is printed.

rows <- readRDS(file.path(commandArgs(TRUE)[[1]], "rows.rds"))
covariates <- paste0("V", 1:20)
assignment <- reformulate(covariates, "d")
instrumented <- as.formula(paste("y ~", paste(covariates, collapse = " + "), "| e ~ z"))

show <- function(name, value) cat(name, value, "\n")

# The least time, since a process's first run also pays for fresh memory.
timed <- function(name, work, scale = 1, rounds = 5) {
  work <- substitute(work)
  show(name, scale * min(replicate(rounds, system.time(eval(work, globalenv()))[["elapsed"]])))
}
