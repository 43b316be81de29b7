# The share of blb's time that each shortcut saves. `../shortcuts` starts it.

source("../../../examples/paper/import.R")
contender <- import("contenders.R")$contenders$blb
cases <- Filter(function(case) "fit" %in% case$peers, import("cases.R")$cases)

source_text <- paste(readLines("../../../libblb/support/shortcuts.cpp"), collapse = "")
listed <- sub(".*kShortcutNames\\{([^}]*)\\}.*", "\\1", source_text)
shortcuts <- scan(text = listed, what = "", sep = ",", strip.white = TRUE, quiet = TRUE)

arguments <- commandArgs(trailingOnly = TRUE)
rounds <- if (length(arguments) > 0L) suppressWarnings(as.integer(arguments[[1L]])) else 5L
if (is.na(rounds) || rounds < 1L || !all(arguments[-1L] %in% c(names(cases), shortcuts))) {
  stop("Give a number of rounds, then any of these: ", toString(c(names(cases), shortcuts)))
}
chosen <- function(all) if (any(all %in% arguments)) intersect(all, arguments) else all

seconds_without <- function(shortcut, case) {
  Sys.setenv(BLB_SHORTCUTS_OFF = shortcut)
  contender$run(case)[["seconds"]]
}

invisible(loadNamespace("blb"))
cat("Percent saved: the quartiles of", rounds, "pairs of runs, on two threads\n")
for (name in chosen(names(cases))) {
  set.seed(1L)
  case <- cases[[name]]$make()
  invisible(gc())
  for (shortcut in chosen(shortcuts)) {
    saved <- replicate(rounds, 1 - seconds_without("", case) / seconds_without(shortcut, case))
    quartiles <- sprintf("%5.1f", 100 * quantile(saved, 1:3 / 4))
    cat(sprintf("%-10s %-22s", name, shortcut), quartiles, "\n")
  }
}
