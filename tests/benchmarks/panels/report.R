# Usage: Rscript report.R FIGURES. The least time of each side, and their ratio.
figures <- read.delim(commandArgs(TRUE), header = FALSE, col.names = c("case", "side", "seconds"))
least <- tapply(
  figures$seconds, list(factor(figures$case, unique(figures$case)), figures$side), min
)
print(round(cbind(least[, c("ours", "beside")], ratio = least[, "ours"] / least[, "beside"]), 3L))
