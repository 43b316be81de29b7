# What a method of another package's generic does with arguments that it has no use for.

# mice, survey, broom's callers and the easystats packages pass these to every model.
harmless_arguments <- c(
  "allow.new.levels", "component", "conf.method", "effects", "na.rm", "parametric", "re.form",
  "verbose"
)

# Packages pass what any model may want, and glm()'s methods ignore it. From a user, or near one of
# the method's own names, an unknown argument may be a mistake.
check_method_dots <- function(...) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- ...names() %||% character(...length())
  unknown <- given[!given %in% harmless_arguments]
  if (is_called_by_package(sys.parent())) {
    own <- names(formals(sys.function(sys.parent())))
    distances <- utils::adist(unknown, own[nchar(own) > 3L], ignore.case = TRUE)
    unknown <- unknown[rowSums(distances <= 1L) > 0L]
  }
  if (length(unknown) > 0L) {
    warn_blb("argument", "Unknown argument, which is ignored: ", argument_list(unknown), ".")
  }
}

# lapply() and its like only pass on what their own caller gave them.
is_called_by_package <- function(frame) {
  parents <- sys.parents()
  while (parents[[frame]] > 0L && parents[[frame]] < frame) {
    frame <- parents[[frame]]
    home <- topenv(sys.frame(frame))
    if (!identical(home, .BaseNamespaceEnv)) {
      return(isNamespace(home) && getNamespaceName(home) != "blb")
    }
  }
  FALSE
}
