# A progress bar on stderr that appears only once a run has lasted `delay` seconds.
progress_bar <- function(delay = 2, interval = 0.1) {
  due <- proc.time()[["elapsed"]] + delay
  width <- 0L
  draw <- function(text) {
    cat("\r", formatC(text, width = -width), sep = "", file = stderr())
    width <<- max(width, nchar(text))
  }
  list(
    report = function(stage, done, total) {
      now <- proc.time()[["elapsed"]]
      if (now >= due) {
        due <<- now + interval
        draw(progress_text(stage, done, total))
      }
    },
    clear = function() {
      if (width > 0L) {
        draw("")
        cat("\r", file = stderr())
      }
    }
  )
}

progress_text <- function(stage, done, total) {
  if (stage == "scan") {
    return(sprintf("Reading the data: pass %.0f", done + 1))
  }
  filled <- floor(30 * min(1, done / max(total, 1)))
  sprintf("Resampling [%s%s] %.0f/%.0f", strrep("=", filled), strrep(" ", 30 - filled), done, total)
}
