# blb_stat() on a source.

run_statistic_source <- function(task, data, settings, backend) {
  if (takes_rows(task)) {
    stop_blb(
      "argument", "A function of rows alone is for data in memory. On a source, give a ",
      "function(data, w) that counts row i w[i] times, or the name of a built-in statistic."
    )
  }
  variables <- group_arguments(task[row_arguments])
  in_r <- is.function(task$statistic)
  wanted <- wanted_columns(variables, TRUE, task[grouping_arguments])
  with_source(data, wanted, settings, backend, function(chunks, session) {
    # An R statistic stays out of the job, which only needs to know that it is one.
    outline <- task[setdiff(names(task), "arguments")]
    if (in_r) outline$statistic <- identity
    outline$chunked <- TRUE
    job <- new_job(variables, chunks$columns, session,
      task = outline, columns = chunks$columns, needs_survey = in_r || !is.null(task[["by"]]),
      frame = statistic_chunk_frame, own = length(chunks$columns), design = statistic_chunk_design
    )
    frames <- survey_source(chunks, job, session, settings$one_pass)
    if (wants_guides(task, settings)) job$guides <- guide_columns(frames$survey()$examples)
    groups <- by_groups(task[["by"]], frames$survey()$examples)
    job$levels <- levels(groups$keyed)
    estimator <- with_groups(if (!in_r) built_in_statistic(task), groups$labels)
    designs <- source_designs(frames, job, session)
    run <- if (in_r) {
      run_r_statistic_source(task, estimator, frames, designs, settings, backend, session)
    } else {
      run_designs(designs, estimator, settings, backend, session)
    }
    columns <- lapply(frames$survey()$examples, take_rows, 0L)
    c(run, list(dropped = survey_dropped(frames$survey()), columns = columns))
  })
}

statistic_chunk_frame <- function(chunk, job) {
  rows <- statistic_rows(job$task, chunk)
  added <- seq_along(rows$frame) > rows$own
  columns <- c(bare_columns(rows$data), .subset(rows$frame, added))
  attributes(columns) <- utils::modifyList(attributes(rows$frame), list(names = names(columns)))
  columns
}

statistic_chunk_design <- function(frame, job) {
  c(
    row_values(frame, job$own), chunk_groups(frame, job),
    group_design(added_column(frame, "by", job$own), job$levels),
    list(guides = chunk_guides(frame, job$guides)),
    if (!is.function(job$task$statistic)) built_in_columns(frame[job$columns], job$task)
  )
}

run_r_statistic_source <- function(task, estimator, frames, designs, settings, backend, session) {
  survey <- frames$survey()
  n <- sum(survey$rows)
  if (is.null(frames$files) && !wants_guides(task, settings)) {
    # The library needs only the number of rows in each chunk, and their groups.
    files <- stash_stream(designs$read, session$cache)
    designs$read <- cached_stream(files)
  }
  rows_of <- function(numbers) gather_rows(frames$read, numbers, survey$examples)
  # Rows from all over the source tell the estimate's length and names.
  some <- rows_of(list(round(seq(1, n, length.out = min(n, 10000)))))[[1L]]
  refuse_row_numbers(task, some)
  trial <- try_statistic(task, some, n / nrow(some))
  estimator <- c(estimator, list(
    size = length(trial$value), names = trial$names, task = task[c("statistic", "arguments")]
  ))
  run <- run_designs(designs, estimator, settings, backend, session, rows_of)
  c(run, trial[c("names", "ignores_weights")], list(unlike = unlike_clusters(task, some, settings)))
}

# In one pass, a data frame for each vector of ascending row `numbers`. `like` lends its levels.
gather_rows <- function(read, numbers, like) {
  parts <- rep(list(list(take_rows(like, integer()))), length(numbers))
  before <- 0
  i <- 1
  while (!is.null(frame <- read(i))) {
    frame <- as_frame(.subset(frame, names(like)))
    for (k in seq_along(numbers)) {
      ends <- findInterval(before + c(0, nrow(frame)), numbers[[k]])
      rows <- numbers[[k]][ends[[1L]] + seq_len(diff(ends))] - before
      parts[[k]][[i + 1]] <- decode_text(take_rows(frame, rows))
    }
    before <- before + nrow(frame)
    i <- i + 1
  }
  for (k in seq_along(parts)) parts[[k]] <- bind_chunks(parts[[k]])
  parts
}
