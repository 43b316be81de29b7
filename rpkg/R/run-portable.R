# A function or formula carries every object of the place that made it, and none of the global
# environment. Before it goes to a worker, it gets instead just the objects that it names.

# `masked` are names that formulas will find among the data's columns.
portable <- function(x, masked = character(), scopes = utils::hashtab("address")) {
  convert <- function(x) portable(x, masked, scopes)
  if (is_local_closure(x)) {
    names <- globals::findGlobals(x, dotdotdot = "return")
    environment(x) <- narrow_scope(environment(x), names, scopes, convert)
  } else if (inherits(x, "formula") && is.environment(environment(x))) {
    environment(x) <- narrow_scope(environment(x), setdiff(all.names(x), masked), scopes, convert)
  } else if (typeof(x) == "list") {
    x <- `attributes<-`(lapply(unclass(x), convert), attributes(x))
  }
  x
}

is_local_closure <- function(x) typeof(x) == "closure" && !isS4(x) && !is_package(environment(x))

# testthat keeps helpers in a copy of the namespace, which isNamespace() takes for the real one.
is_package <- function(env) isNamespace(env) && identical(env, asNamespace(getNamespaceName(env)))

# The stand-in for `env`, with `names` added to it. All that shared `env` share its stand-in.
narrow_scope <- function(env, names, scopes, convert) {
  scope <- utils::gethash(scopes, env) %||% empty_scope(env)
  utils::sethash(scopes, env, scope)
  for (name in unique(sub("^[.][.][0-9]+$", "...", names))) {
    home <- home_of(name, env)
    if (!is.null(home) && !exists(name, scope, inherits = FALSE)) {
      # Marked first, as functions may call each other.
      scope[[name]] <- NULL
      assign(name, copy_binding(name, home, convert), scope)
    }
  }
  scope
}

copy_binding <- function(name, home, convert) {
  if (name != "...") {
    # A missing argument has no value, and may never be used.
    return(convert(tryCatch(get(name, home), error = function(error) NULL)))
  }
  dots <- convert(eval(quote(list(...)), home))
  capture <- function(...) if (length(list(...)) > 0L) get("...")
  do.call(capture, dots, quote = TRUE, envir = baseenv())
}

empty_scope <- function(env) {
  new.env(parent = if (isNamespace(topenv(env))) topenv(env) else globalenv())
}

# Where `name` is found from `env`; NULL if nowhere, or where a worker has it too.
home_of <- function(name, env) {
  while (!is_package(env) && !identical(env, baseenv()) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
  NULL
}

# The packages whose methods take rows of `data`, which a worker does not load unasked.
class_packages <- function(data) {
  classes <- c(oldClass(data), if (is.list(data)) unlist(lapply(data, oldClass)))
  methods <- lapply(unique(classes), utils::getS3method, f = "[", optional = TRUE)
  homes <- Filter(isNamespace, lapply(Filter(is.function, methods), environment))
  unique(vapply(homes, environmentName, ""))
}
