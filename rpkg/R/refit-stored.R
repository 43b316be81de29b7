# A fit of blb_model() keeps its recipe as plain data, with names in place of functions. A stored
# function would call others by names that a later version, of blb or of its package, may lack.

recipe_version <- 2L

stored_task <- function(task) {
  recipe <- task$arguments$recipe
  recipe$fitter <- recipe$kind$fitter %||% exported_name(recipe$fitter) %||% recipe$fitter
  recipe$kind <- recipe$kind$name
  recipe$basis$fitter <- recipe$warned <- task$statistic <- NULL
  task$arguments$recipe <- c(recipe, list(version = recipe_version))
  task
}

# Its package and its name there; NULL for a function of the user's.
exported_name <- function(fun) {
  home <- environment(fun)
  name <- if (isNamespace(home)) {
    Find(function(name) identical(get0(name, home), fun), getNamespaceExports(home))
  }
  if (!is.null(name)) c(unname(getNamespaceName(home)), name)
}

runnable_task <- function(task) {
  recipe <- task$arguments$recipe
  if (is.null(recipe[["version"]])) {
    recipe$fitter <- recipe$kind$fitter %||% exported_name(recipe$fitter) %||% recipe$fitter
    recipe$kind <- first_version_kind(recipe$kind)
  } else if (recipe$version > recipe_version) {
    stop_blb("format", "This fit is from a later version of blb, or is damaged.")
  }
  recipe$kind <- kind_named(recipe$kind)
  if (is.character(recipe$fitter)) recipe$fitter <- exported_fitter(recipe$fitter)
  if (!is.null(recipe$basis)) recipe$basis$fitter <- recipe$fitter
  recipe$warned <- new.env(parent = emptyenv())
  task$arguments$recipe <- recipe
  replace(task, "statistic", list(refitted_estimate))
}

# blb 1.2 stored the kind's functions. They are read here, and never called.
first_version_kind <- function(kind) {
  if (!is.null(kind$fitter)) {
    return(sub("glm.nb", "negbin", kind$fitter[[2L]], fixed = TRUE))
  }
  if ("var" %in% all.names(body(kind$covariance))) "tobit" else "any"
}
