# Classed errors, warnings and messages: see ?blb_conditions.

new_condition <- function(type, kind, text, ...) {
  classes <- c(paste0("blb_", type, "_", kind), paste0("blb_", type), type, "condition")
  structure(list(message = text, call = NULL, ...), class = classes)
}

stop_blb <- function(kind, ...) stop(new_condition("error", kind, paste0(...)))

# Something that a model names is gone.
stop_not_found <- function(...) stop(new_condition("error", "data", paste0(...), not_found = TRUE))

warn_blb <- function(kind, ...) warning(new_condition("warning", kind, paste0(...)))

inform_blb <- function(kind, ...) message(new_condition("message", kind, paste0(..., "\n")))

# The glue calls this with a blb_status.
stop_core <- function(status, text) {
  kinds <- c(
    "argument", "data", "numeric", "callback", "cancelled", "limit", "memory", "format",
    "unavailable"
  )
  stop_blb(if (status %in% seq_along(kinds)) kinds[[status]] else "internal", text)
}

# These are no news, or were announced, and are left to the print-out.
printed_notices <- c(
  "absorbed_effects", "positive_class", "paired", "subpopulation", "fallback", "two_way"
)

signal_notices <- function(notices) {
  for (notice in notices) {
    if (notice$warning) {
      warning(new_condition("warning", notice$kind, notice$text,
        terms = notice$terms, cause = notice$cause, values = notice$values
      ))
    } else if (!notice$kind %in% printed_notices) {
      inform_blb(notice$kind, notice$text)
    }
  }
}

format_count <- function(count) formatC(count, format = "f", digits = 0L, big.mark = ",")

# R's own counts are integers wherever they fit.
as_count <- function(count) if (isTRUE(count > .Machine$integer.max)) count else as.integer(count)
