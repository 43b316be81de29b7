# Evaluates the user's code.

# Evaluates a call of the user's function. Its errors keep their message and classes, and gain ours.
call_user <- function(expr) {
  withCallingHandlers(expr, error = function(error) {
    class(error) <- unique(c("blb_error_callback", "blb_error", class(error)))
    stop(error)
  })
}

muffle_message <- function(message) tryInvokeRestart("muffleMessage")

# NULL for an error.
attempt <- function(expr) {
  tryCatch(suppressMessages(suppressWarnings(expr)), error = function(error) NULL)
}

# Leaves the user's random numbers as they were. The seed is scrambled, as the data may have been
# drawn with the same one.
with_own_seed <- function(seed, expr) {
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  set.seed((48271 * (seed %% 2^31) + 1013904223) %% .Machine$integer.max)
  on.exit(
    if (is.null(saved)) {
      rm(list = ".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", saved, globalenv())
    }
  )
  expr
}
