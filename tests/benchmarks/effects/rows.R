# Writes a million rows with 20 covariates, and for the slower peers a tenth of them.

set.seed(1)
n <- 1e6
rows <- as.data.frame(matrix(rnorm(n * 20), n))
eta <- rowSums(rows) / 5
rows$d <- rbinom(n, 1, plogis(eta))
rows$y <- eta + rows$d + rnorm(n)
rows$z <- rnorm(n)
rows$e <- rows$z + rows$y / 2
folder <- commandArgs(TRUE)[[1]]
saveRDS(rows, file.path(folder, "rows.rds"), compress = FALSE)
writeBin(unlist(rows[seq_len(n / 10), ], use.names = FALSE), file.path(folder, "tenth"))
