# Settings: the plain list that src/glue/options.h turns into the library's options.

blb_control <- function(epsilon = NULL, window_r = NULL, window_s = NULL, max_r = NULL,
                        max_s = NULL, precision = NULL, block = NULL,
                        counts = c("multinomial", "poisson"), rate = NULL, studentize = FALSE,
                        solver = c("auto", "newton", "lbfgs"), one_pass = FALSE,
                        memory_limit = NULL, progress = interactive()) {
  control <- list(
    epsilon = check_number(epsilon %||% default_setting("epsilon"), "epsilon"),
    window_r = check_whole(window_r %||% default_setting("window_r"), "window_r"),
    window_s = check_whole(window_s %||% default_setting("window_s"), "window_s"),
    max_r = check_whole(max_r %||% default_setting("max_r"), "max_r"),
    max_s = check_whole(max_s %||% default_setting("max_s"), "max_s"),
    precision = if (!is.null(precision)) check_number(precision, "precision"),
    block = if (!is.null(block)) check_number(block, "block"),
    counts = check_choice(counts),
    rate = if (!is.null(rate)) check_number(rate, "rate"),
    studentize = check_flag(studentize, "studentize"),
    solver = check_choice(solver),
    one_pass = check_flag(one_pass, "one_pass"),
    memory_limit = if (!is.null(memory_limit)) check_whole(memory_limit, "memory_limit"),
    progress = check_flag(progress, "progress")
  )
  .Call(C_check_settings, control)
  structure(control, class = "blb_control")
}

default_setting <- function(name) .Call(C_default_setting, name)

new_settings <- function(b, s, r, sampling, method, seed, threads, control, freq = NULL) {
  if (!inherits(control, "blb_control")) {
    if (!is.list(control)) stop_argument("control", control, "made by blb_control()")
    unknown <- !names(control) %in% names(formals(blb_control))
    do.call(check_no_dots, control[unknown], quote = TRUE)
    control <- do.call("blb_control", control)
  }
  settings <- c(
    subset_size(b),
    list(
      s = check_size(s %||% default_setting("s"), "s"),
      r = check_size(r %||% default_setting("r"), "r"), sampling = sampling, method = method,
      seed = check_whole(seed %||% sample.int(.Machine$integer.max, 1L), "seed"),
      threads = thread_count(threads)
    ),
    unclass(control)
  )
  if (!is.null(freq)) settings$freq <- check_flag(freq, "freq")
  .Call(C_check_settings, settings)
  settings
}

check_size <- function(value, name, rule = "a positive whole number or \"auto\"") {
  if (identical(value, "auto")) {
    return(value)
  }
  if (!is_whole(value)) stop_argument(name, value, rule)
  as.double(value)
}

subset_size <- function(b) {
  if (is_number(b) && b > 0 && b < 1) {
    return(list(b = NULL, gamma = b))
  }
  rule <- "a positive whole number, an exponent between 0 and 1, \"auto\" or NULL"
  list(b = if (!is.null(b)) check_size(b, "b", rule))
}

# 0 leaves the choice to the library, which knows the container's quota.
thread_count <- function(threads = NULL) {
  if (!is.null(threads)) {
    return(check_whole(threads, "threads", .Machine$integer.max))
  }
  threads <- check_whole(getOption("blb.threads", 0), "options(blb.threads)", .Machine$integer.max)
  limited <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  if (limited && threads != 1) 2 else threads
}
