# Chooses the clusters to resample, and the columns in which their copies need new identifiers.

# With fewer units in a stratum or an absorbed group, a resample breaks up the comparisons within
# it, and overstates the errors.
fewest_in_group <- 10

# Gives `labels` for all rows of the data, and the `name` of those that were not asked for.
model_clusters <- function(model, found, request) {
  parts <- found$parts
  used <- found$used
  labels_of <- function(grouping) grouping_labels(grouping, found)
  codes_of <- function(groupings) lapply(groupings, function(g) group_codes(labels_of(g)[used]))
  labels <- labels_of_rows(request$cluster, found, "cluster")
  chosen <- NULL
  if (is.null(labels)) {
    check_independent_rows(model, found)
    own <- c(parts$random, parts$clusters)
    chosen <- if (length(own) > 0L) {
      own[[outermost(codes_of(own), own, length(parts$random) > 0L)]]
    } else {
      smallness <- vapply(codes_of(parts$absorbed), share_in_small_groups, 0, seq_along(used))
      if (any(smallness > 0.2)) parts$absorbed[[which.max(smallness)]]
    }
    if (is.null(chosen)) {
      return(NULL)
    }
    labels <- labels_of(chosen)
  }
  units <- group_codes(labels[used])
  check_whole_groups(codes_of(parts$random), parts$random, units)
  if (inherits(model, "coxph")) check_cox_strata(codes_of(parts$absorbed), units)
  list(labels = labels, name = if (!is.null(chosen)) grouping_name(chosen))
}

grouping_labels <- function(grouping, found) {
  labels <- lapply(grouping, function(expr) {
    value <- on_rows_of(found, expr) %||% value_in_call(expr, found$places, data = found$source)
    if (is.null(value)) {
      stop_not_found(
        "The model's groups, `", deparse1(expr), "`, cannot be found. Give them in `data`."
      )
    }
    labels_of_rows(value, found, "cluster")
  })
  if (length(labels) == 1L) labels[[1L]] else combine_labels(labels)
}

grouping_name <- function(grouping) {
  name_of <- function(expr) if (is.language(expr)) deparse1(expr) else "cluster"
  paste(vapply(grouping, name_of, ""), collapse = ":")
}

outermost <- function(codes, groupings, random) {
  widest <- which.min(vapply(codes, max, 0))
  crossed <- !vapply(codes, is_nested, NA, codes[[widest]])
  if (any(crossed)) {
    names <- vapply(groupings[c(widest, which(crossed)[[1L]])], grouping_name, "")
    stop_blb(
      "argument", "The model's groups `", names[[1L]], "` and `", names[[2L]], "` are crossed, so ",
      "resampling one would leave out the variation of the other. ", if (random) {
        "lme4::bootMer() simulates both."
      } else {
        "To cluster by one of them alone, give it as `cluster`."
      }
    )
  }
  widest
}

check_whole_groups <- function(codes, groupings, units) {
  split <- !vapply(codes, is_nested, NA, units)
  if (any(split)) {
    stop_blb(
      "argument", "The random effects of `", grouping_name(groupings[split][[1L]]), "` span ",
      "several clusters, so resampling would leave out their variation. Leave out `cluster`, or ",
      "give one that holds whole groups."
    )
  }
}

share_in_small_groups <- function(groups, units) {
  sizes <- tabulate(groups[!duplicated(groups + as.double(length(units)) * units)])[groups]
  mean(sizes > 1L & sizes < fewest_in_group)
}

check_cox_strata <- function(codes, units) {
  if (length(codes) > 0L && share_in_small_groups(combined_codes(codes), units) > 0.2) {
    stop_blb(
      "argument", "The model's strata are small, as matched sets are, and resampling would break ",
      "them up. Give as `cluster` groups that hold whole strata."
    )
  }
}

# The columns that only label groups which lie within the clusters.
group_columns <- function(found, cluster, fixed) {
  parts <- found$parts
  labels <- found$clusters$labels
  units <- group_codes(labels[found$used])
  labelling <- c(unlist(c(parts$random, parts$clusters, parts$absorbed)), cluster)
  names_in <- function(exprs) unlist(lapply(Filter(is.language, exprs), all.vars))
  values <- c(parts$response, parts$variables, found$by_row[c("weights", "offset")])
  values <- names_in(lapply(values, replace_calls, fixed, numeric(length(fixed))))
  same <- names(Filter(function(column) identical(column, labels), found$columns))
  names <- setdiff(intersect(c(names_in(labelling), same), names(found$columns)), values)
  nested <- function(name) is_nested(group_codes(found$columns[[name]][found$used]), units)
  ids <- Filter(function(name) is.null(dim(found$columns[[name]])) && nested(name), names)
  for (grouping in parts$random) {
    plain <- vapply(grouping, function(expr) {
      is.name(expr) || head_name(expr) %in% c("factor", "as.factor", "interaction", "$")
    }, NA)
    if (!any(names_in(grouping[plain]) %in% ids)) {
      stop_blb(
        "argument", "The copies of a group of `", grouping_name(grouping), "` cannot be told ",
        "apart. Give the groups a column of their own in the data, and fit the model again."
      )
    }
  }
  ids
}
