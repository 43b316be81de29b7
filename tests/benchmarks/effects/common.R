# The rows and the formulas, and how a figure is printed.

rows <- readRDS(file.path(commandArgs(TRUE)[[1]], "rows.rds"))
covariates <- paste0("V", 1:20)
assignment <- reformulate(covariates, "d")
instrumented <- as.formula(paste("y ~", paste(covariates, collapse = " + "), "| e ~ z"))

show <- function(name, value) cat(name, value, "\n")

timed <- function(name, work, scale = 1) show(name, scale * system.time(work)[["elapsed"]])
