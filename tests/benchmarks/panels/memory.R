# Usage: Rscript memory.R FAMILY. The peak of a process that holds ten million rows with a million
# effects, and fits them.
shared <- new.env()
sys.source("rows.R", shared)
family <- commandArgs(TRUE)[[1L]]
rows <- shared$panel_rows(1e7, c(firm = 1e6, year = 20))
rows <- list2DF(c(list(y = if (family == "poisson") rows$count else rows$y), rows[1:4]))
path <- tempfile()
saveRDS(rows, path, compress = FALSE)
callr::r(show = TRUE, args = list(path, family), function(path, family) {
  rows <- readRDS(path)
  seconds <- system.time(suppressMessages(
    blb::blb(y ~ x1 + x2 | firm + year, rows, family = family, threads = 2, seed = 1)
  ))[["elapsed"]]
  peak <- 1024 * as.numeric(
    gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
  )
  size <- as.numeric(utils::object.size(rows))
  cat(sprintf(
    "%s: %.1f s, and a peak of %.0f MB with the data's %.0f, which is %.2f times\n",
    family, seconds, peak / 1e6, size / 1e6, peak / size
  ))
}) |> invisible()
