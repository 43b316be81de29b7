# As fit.py.
library(blb)

folder <- commandArgs(trailingOnly = TRUE)[[1L]]
case <- commandArgs(trailingOnly = TRUE)[[2L]]
taken <- system.time(if (grepl("^[0-9]+$", case)) {
  formula <- reformulate(paste0("x", seq_len(as.integer(case))), "y")
  blb(formula, blb_parquet(file.path(folder, "model")), family = binomial, seed = 1)
} else {
  visits <- blb_parquet(file.path(folder, case))
  blb_stat(visits, "quantile", probs = 0.9, by = ~arm, cluster = ~user, seed = 1)
})
peak <- as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
cat("R", case, sprintf("%.2f", c(taken[[3L]], sum(taken[1:2]))), paste0(round(peak / 1000), "\n"))
