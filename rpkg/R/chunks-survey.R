# What must be known of all chunks before any is given to the library.
#
# A job says how to turn chunks into designs:
#   variables   the expressions that are not plain columns (see chunks-row-wise.R)
#   frame       frame(chunk, job): the rows to use, whose row names are their places in the chunk
#   own         how many of that frame's columns come before those that arguments add
#   design      design(frame, job), once the job has the settled levels
#
# A survey has:
#   rows        the number used in each chunk
#   dropped     the number of `rows` with missing values, and the count `missing` in each variable
#   kinds       of the model's variables, and of the groups' labels
#   examples    rows of the source in which every level of every factor occurs, and their `labels`
#   orders      for each factor, the orders in which chunks had its levels
#   absorbed    the labels of each absorbed factor, in order of appearance
#   is_or       whether the bar that seemed to absorb effects joins two binary variables
#   coded       the columns whose codes for missing values are fitted
#   extents     of the inputs, where effects are wanted
#   probe       of the latest chunk

# Expressions see text as text, as they would in a data frame.
job_chunk <- function(chunk, job) decode_text(chunk, unlist(lapply(job$variables, all.vars)))

chunk_frame <- function(chunk, job) as_frame(bare_columns(job$frame(job_chunk(chunk, job), job)))

# Gives the chunk's `frame` and its `survey`.
survey_chunk <- function(chunk, job) {
  chunk <- job_chunk(chunk, job)
  if (!is.null(job$model)) check_term_values(job$model$formula, chunk)
  probe <- if (length(job$variables) > 0L) probe_chunk(job$variables, chunk)
  frame <- job$frame(chunk, job)
  columns <- bare_columns(frame)
  added <- seq_along(frame) > job$own
  grouping <- added & names(frame) %in% paste0("(", grouping_columns, ")")
  grouping <- grouping | (added & startsWith(names(frame), absorbed_prefix) & !is.null(job$model))
  coded <- if (is.null(job$model)) added & names(frame) == group_extra else !grouping
  modelled <- if (nrow(frame) > 0L) columns[coded]
  groups <- if (nrow(frame) > 0L) columns[grouping]
  factors <- Filter(is.factor, modelled)
  firsts <- lapply(factors, function(x) which(!duplicated(as.integer(x))))
  shown <- sort(unique(c(seq_len(min(1L, nrow(frame))), unlist(firsts))))
  missing <- setNames(numeric(length(frame)), names(frame))
  missing[names(attr(frame, "missing"))] <- attr(frame, "missing")
  list(frame = as_frame(columns), survey = list(
    rows = as.double(nrow(frame)),
    dropped = list(rows = as.double(dropped_rows(frame)$rows), missing = missing),
    kinds = vapply(c(modelled, groups), value_kind, ""),
    examples = decode_text(take_rows(chunk, as.integer(attr(frame, "row.names")[shown]))),
    labels = lapply(factors, function(x) as.character(x[shown])),
    orders = lapply(Filter(function(x) !inherits(x, "blb_text"), factors), function(x) {
      list(levels(x)[tabulate(x, nlevels(x)) > 0L])
    }),
    absorbed = if (!is.null(job$model)) distinct_levels(absorbed_columns(frame)),
    is_or = may_be_logical_or(job$model[["unsplit"]], chunk),
    coded = if (!is.null(job$model)) columns_with_fitted_codes(job$model, chunk, frame),
    extents = if (!is.null(job$model[["effects"]]) && nrow(frame) > 0L) input_extents(frame),
    probe = probe
  ))
}

merge_surveys <- function(one, other, job) {
  if (is.null(one)) {
    return(other)
  }
  if (!is.null(one$probe)) check_probes_agree(job$variables, one$probe, other$probe)
  check_same_kinds(one$kinds, other$kinds)
  new <- rep(nrow(one$examples) == 0L, nrow(other$examples))
  for (name in names(other$labels)) new <- new | !other$labels[[name]] %in% one$labels[[name]]
  list(
    rows = c(one$rows, other$rows),
    dropped = Map(`+`, one$dropped, other$dropped),
    kinds = if (length(one$kinds) > 0L) one$kinds else other$kinds,
    examples = bind_chunks(list(one$examples, take_rows(other$examples, which(new)))),
    labels = combine_by_name(one$labels, lapply(other$labels, `[`, new), c),
    orders = combine_by_name(one$orders, other$orders, function(a, b) unique(c(a, b))),
    absorbed = Map(union, one$absorbed, other$absorbed),
    is_or = one$is_or && other$is_or,
    coded = union(one$coded, other$coded),
    extents = combine_by_name(one$extents, other$extents, function(a, b) pmax(b, a %||% b)),
    probe = other$probe
  )
}

combine_by_name <- function(one, other, combine) {
  for (name in names(other)) one[[name]] <- combine(one[[name]], other[[name]])
  one
}

check_same_kinds <- function(one, other) {
  if (length(one) > 0L && length(other) > 0L && any(one != other)) {
    at <- which.max(one != other)
    stop_blb(
      "data", "`", names(one)[[at]], "` is ", one[[at]], " in one chunk of the source and ",
      other[[at]], " in another."
    )
  }
}

distinct_labels <- function(labels, name) {
  if (is.factor(labels)) {
    return(levels(labels)[unique(as.integer(labels))])
  }
  unique(as.vector(unclass(exact_labels(labels, name))))
}

exact_labels <- function(labels, name) {
  if (is.double(labels) && any(abs(unclass(labels)) >= 2^53 & is.finite(labels))) {
    stop_blb(
      "data", "The labels of `", name, "` have too many digits to be told apart as numbers. ",
      "Read them as text, with `colClasses` or CAST(... AS TEXT)."
    )
  }
  labels
}

# The clusters and strata of a design. The library numbers them over the whole source.
chunk_groups <- function(frame, job) {
  lapply(grouping_columns, function(name) {
    labels <- exact_labels(added_column(frame, name, job$own), name)
    # Text would be read from the cache, and hashed, in every pass.
    if (is.factor(labels) || is.character(labels)) .Call(C_labels, labels) else labels
  })
}

survey_dropped <- function(survey) {
  missing <- survey$dropped$missing
  list(rows = as_count(survey$dropped$rows), missing = if (any(missing > 0)) missing[missing > 0])
}

check_survey_rows <- function(survey) {
  if (is.null(survey)) stop_blb("data", "The source has no rows.")
  stand_in <- setNames(list(logical(min(2, sum(survey$rows)))), names(survey$dropped$missing)[[1L]])
  check_rows_left(structure(as_frame(stand_in), missing = survey_dropped(survey)$missing))
}

distinct_levels <- function(columns) Map(distinct_labels, columns, names(columns))
