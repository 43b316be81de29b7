# Finds the rows that a model was fitted to, and gives them the hidden columns that refits need.

# The numbers of the rows `used`, which rows are `complete`, and how many were `dropped` as not.
used_rows <- function(found) {
  parts <- found$parts
  labels <- Filter(is.language, unlist(c(parts$random, parts$absorbed)))
  opaque <- c(parts$others, if (length(parts$terms) == 0L) found$formula)
  exprs <- c(
    parts$response, parts$variables, labels, found$by_row[names(found$by_row) != "subset"],
    lapply(unlist(lapply(opaque, all.vars)), as.name)
  )
  complete <- rep(TRUE, found$total)
  for (expr in exprs) {
    value <- on_rows_of(found, expr)
    if (is.null(value) && any(vapply(c(parts$response, parts$variables), identical, NA, expr))) {
      check_variables_exist(found, expr)
    }
    present <- if (is_by_row(value, found$total)) attempt(complete.cases(value))
    if (!is.null(present)) complete <- complete & present
  }
  chosen <- seq_len(found$total)
  if (!is.null(found$by_row$subset)) {
    index <- on_rows_of(found, found$by_row$subset)
    if (is.character(index)) index <- match(index, row.names(found$source))
    chosen <- chosen[index %||% TRUE]
  }
  used <- chosen[complete[chosen] %in% TRUE]
  list(used = used, complete = complete, dropped = length(chosen) - length(used))
}

check_variables_exist <- function(found, expr) {
  known <- c(names(c(found$columns, found$constants, found$parameters)), data_name(found))
  lost <- setdiff(all.vars(expr), c(known, "."))
  if (length(lost) > 0L && head_name(expr) != "i") {
    stop_not_found(
      "The model's variables cannot be found as they were ('", lost[[1L]], "' not found). ",
      "Give them in `data`."
    )
  }
}

# Gives the `data`, which are the rows `at` of the model's, with their labels; the `fixed` pieces,
# whose values they hold; and whether they include `unused` rows.
fitted_rows <- function(model, found, request, weighted) {
  fixed <- found$pieces[weighted | is_fixed(found$pieces)]
  fixed <- Filter(function(piece) !is.null(piece$value), fixed)
  at <- if (weighted) found$used else resampled_rows(found)
  hidden <- setNames(lapply(fixed, `[[`, "value"), hidden_names(length(fixed)))
  weights <- on_rows_of(found, found$by_row$weights)
  if (is.numeric(weights) && NCOL(weights) == 1L) hidden[["(blb weights)"]] <- as.double(weights)
  unused <- length(at) > length(found$used) || chooses_afresh(found, weighted)
  if (unused) {
    hidden[["(blb used)"]] <- seq_len(found$total) %in% found$used
    hidden[["(blb complete)"]] <- found$complete
  }
  design <- design_columns(model, found)
  data <- as_frame(c(found$columns, hidden, design$columns), found$total)
  if (!identical(at, seq_len(found$total))) data <- pick_rows(data, at)
  clusters <- found$clusters
  fixed_calls <- lapply(fixed, `[[`, "call")
  if (!is.null(clusters$name)) {
    inform_blb("clusters", "Resampling the model's own groups, `", clusters$name, "`, as clusters.")
  }
  list(
    data = data, at = at, fixed = fixed, unused = unused, afresh = chooses_afresh(found, weighted),
    designs = design$designs, cluster = with_own_labels(clusters$labels[at]),
    ids = if (!is.null(clusters)) group_columns(found, request$cluster, fixed_calls),
    strata = with_own_labels(labels_of_rows(request$strata, found, "strata")[at], shared = TRUE),
    dropped = list(rows = found$dropped)
  )
}

# Whether `subset` depends on the other rows, as `x > median(x)` does.
chooses_afresh <- function(found, weighted) {
  subset <- found$by_row$subset
  !weighted && !identical(replace_calls(subset, refitted_calls(found), found$pieces), subset)
}

# scale() is computed before rows are left out, so those that it reads are resampled too.
resampled_rows <- function(found) {
  calls <- refitted_calls(found)
  if (length(calls) == 0L || anyDuplicated(found$used)) {
    return(found$used)
  }
  read <- found$columns[intersect(unlist(lapply(calls, all.vars)), names(found$columns))]
  present <- Reduce(`|`, lapply(read, complete.cases), length(read) == 0L)
  which(present | seq_len(found$total) %in% found$used)
}

# A row that was not fitted may lack a label.
with_own_labels <- function(labels, shared = FALSE) {
  if (!anyNA(labels)) {
    return(labels)
  }
  codes <- group_codes(labels)
  if (shared) codes else replace(codes, is.na(labels), max(codes) + seq_len(sum(is.na(labels))))
}
