# What each part of a model's formulas is for.

# Calls that name groups, and those that only the model's own package can evaluate.
label_specials <- c("strata", "cluster", paste0("frailty", c("", ".gamma", ".gaussian", ".t")))
opaque_specials <- c("s", "te", "ti", "t2", "tt", "Error")

# The operands of a chain of `operators`, without their brackets.
operands <- function(expr, operators) {
  if (!is_call_to(expr, c(operators, "("))) {
    return(list(expr))
  }
  unlist(lapply(as.list(expr)[-1L], operands, operators), recursive = FALSE)
}

term_variables <- function(terms) as.list(attr(terms, "variables"))[-1L]

terms_of_side <- function(side) attempt(terms(as.formula(call("~", side), baseenv())))

is_bar <- function(expr) is_call_to(expr, c("|", "||"))

# Gives the `response`; the `terms` of each linear predictor; the `variables` to evaluate, and
# `others` that must not be missing; and groupings, each a list of the expressions that make its
# labels: `random` effects, the model's `clusters`, and `absorbed` effects or strata.
formula_roles <- function(model, found) {
  formula <- if (inherits(model, "fixest")) model$fml_all$linear else found$formula
  response <- if (length(formula) == 3L) formula[[2L]]
  terms <- Filter(length, lapply(linear_sides(model, formula, found$call), terms_of_side))
  variables <- unique(unlist(lapply(terms, term_variables)))
  heads <- vapply(variables, head_name, "")
  bars <- if (!is_lm_or_glm(model)) variables[vapply(variables, is_bar, NA)]
  labelling <- function(names) {
    lapply(variables[heads %in% names], function(call) {
      labels <- as.list(call)[-1L]
      if (head_name(call) == "strata") labels[!nzchar(names(labels) %||% "")] else labels[1L]
    })
  }
  special <- heads %in% c(label_specials, opaque_specials) | variables %in% bars
  slopes <- unlist(lapply(bars, function(bar) term_variables(terms_of_side(bar[[2L]]))))
  own <- own_groupings(model, found)
  list(
    response = response, terms = terms, variables = unique(c(variables[!special], slopes)),
    others = variables[special], clusters = c(labelling("cluster"), own$clusters),
    absorbed = c(labelling("strata"), own$absorbed),
    random = c(
      unlist(lapply(bars, function(bar) groupings(bar[[3L]])), recursive = FALSE),
      labelling(label_specials[-(1:2)]), own$random
    )
  )
}

linear_sides <- function(model, formula, call) {
  if (is.null(formula) || inherits(model, c("nls", "nlme", "nlmerMod"))) {
    return(NULL)
  }
  sides <- list(formula[[length(formula)]])
  while (!is_lm_or_glm(model) && is_call_to(sides[[1L]], "|")) {
    sides <- c(as.list(sides[[1L]])[-1L], sides[-1L])
  }
  more <- Filter(is_formula, as.list(call)[c("scale", "nominal", "ziformula", "dispformula")])
  instruments <- if (inherits(model, "fixest")) as.list(model$fml_all$iv)[-1L]
  unname(c(sides, lapply(more, `[[`, 2L), instruments))
}

# `a/b + c` has the groupings a, a:b and c. fixest writes a^b for a:b, and a[x] for slopes by a.
groupings <- function(side) {
  unlist(recursive = FALSE, lapply(operands(side, "+"), function(term) {
    nested <- lapply(operands(term, "/"), function(level) {
      while (is_call_to(level, c("[", "[["))) level <- level[[2L]]
      operands(level, c(":", "^", "combine_fixef_keep_names", "combine_fixef_drop_names"))
    })
    lapply(seq_along(nested), function(depth) unlist(nested[seq_len(depth)]))
  }))
}

# The groupings that a model has outside its main formula.
own_groupings <- function(model, found) {
  of_argument <- function(names) {
    unlist(recursive = FALSE, lapply(unname(as.list(found$call)[names]), function(given) {
      if (is_formula(given)) groupings(given[[2L]]) else if (!is.null(given)) list(list(given))
    }))
  }
  if (inherits(model, "fixest")) {
    absorbed <- model$fml_all$fixef
    return(list(
      clusters = fixest_clusters(model, found),
      absorbed = if (!is.null(absorbed)) groupings(absorbed[[2L]])
    ))
  }
  grouped <- if (inherits(model, c("lme", "gls"))) attempt(nlme::getGroupsFormula(model))
  list(
    clusters = of_argument(c("cluster", "clusters", "id")), absorbed = of_argument("fixed_effects"),
    random = if (!is.null(grouped)) groupings(grouped[[2L]])
  )
}

# fixest has many ways to ask for clusters, also after the fit, but names them all in one way.
fixest_errors <- function(model) {
  described <- attributes(attempt(vcov(model, attr = TRUE)))
  described[["vcov_type"]] %||% described[["type"]] %||% ""
}

fixest_clusters <- function(model, found) {
  vectors <- attempt(model$summary_flags$vcov$vcov_vars)
  type <- fixest_errors(model)
  if (length(vectors) > 0L && startsWith(type, "Clustered")) {
    lapply(unname(vectors), list)
  } else if (startsWith(type, "Clustered")) {
    groupings(str2lang(gsub(" & ", " + ", sub("^Clustered ", "", type), fixed = TRUE)))
  } else if (grepl("\\b[lfd][(]", deparse1(found$formula))) {
    # Lags need a unit's rows together.
    panel <- model$panel.id
    lapply(utils::head(if (is.character(panel)) panel else all.vars(panel), 1L), function(name) {
      list(as.name(name))
    })
  }
}
