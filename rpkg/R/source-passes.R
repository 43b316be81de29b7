# Takes an open source through a job (see chunks-survey.R): chunks to frames, and frames to designs.

# Gives `survey()`, the stream `read` of the frames that have rows and, if these are in the cache,
# their `files`. A survey that nothing waits for is completed by the library's first pass.
survey_source <- function(chunks, job, session, one_pass) {
  if (is.null(chunks$files)) {
    frames <- surveying_stream(chunks, job)
    if (isTRUE(chunks$once)) {
      files <- stash_stream(frames$read, session$cache, encode_text)
      check_survey_rows(frames$survey())
      return(list(survey = frames$survey, files = files, read = cached_stream(files)))
    }
    frames$read_until(2)
    seen <- frames$survey()
    grouping <- intersect(names(seen$kinds), paste0("(", grouping_columns, ")"))
    complete <- isTRUE(job$needs_survey) || length(c(seen$labels, seen$absorbed, grouping)) > 0L
    if (!complete || !one_pass) {
      if (complete) frames$read_until(Inf)
      check_survey_rows(frames$survey())
      return(frames)
    }
    chunks <- cache_frames(chunks, session$cache)
  }
  arguments <- c(chunks[c("load", "types")], list(job = job, cache = session$cache))
  batches <- map_batches(chunks$files, survey_files, arguments, session)
  survey <- Reduce(function(one, batch) merge_surveys(one, batch$survey, job), batches, NULL)
  check_survey_rows(survey)
  files <- unlist(lapply(batches, `[[`, "files"))[survey$rows > 0]
  list(survey = function() survey, files = files, read = cached_stream(files))
}

survey_files <- function(files, load, types, job, cache, threads) {
  survey <- NULL
  for (i in seq_along(files)) {
    seen <- survey_chunk(load(fetch(files[[i]]), types), job)
    survey <- merge_surveys(survey, seen$survey, job)
    files[[i]] <- stash(encode_text(seen$frame), cache)
  }
  list(files = files, survey = survey)
}

surveying_stream <- function(chunks, job) {
  survey <- NULL
  read <- function(i) {
    chunk <- chunks$read(i)
    if (is.null(chunk)) {
      return(NULL)
    }
    chunk <- fill_blanks(chunk, chunks$types())
    if (i <= length(survey$rows)) {
      # The first pass has given its warnings.
      return(suppressWarnings(chunk_frame(chunk, job)))
    }
    seen <- survey_chunk(chunk, job)
    survey <<- merge_surveys(survey, seen$survey, job)
    seen$frame
  }
  list(
    survey = function() survey, read = without_empty(read, nrow, .Machine$integer.max),
    read_until = function(rows) {
      while (sum(survey$rows) < rows && !is.null(read(length(survey$rows) + 1))) next
    }
  )
}

# Gives the stream `read` of the designs and, if these are in the cache, their `files` and `rows`.
source_designs <- function(frames, job, session) {
  survey <- frames$survey()
  job["absorbed"] <- list(survey$absorbed)
  if (is.null(frames$files)) {
    return(list(read = function(i) {
      frame <- frames$read(i)
      if (!is.null(frame)) job$design(frame, job)
    }))
  }
  arguments <- list(job = job, cache = session$cache)
  files <- unlist(map_batches(frames$files, design_files, arguments, session))
  list(read = cached_stream(files), files = files, rows = survey$rows[survey$rows > 0])
}

design_files <- function(files, job, cache, threads) {
  vapply(files, function(file) stash(job$design(fetch(file), job), cache), "", USE.NAMES = FALSE)
}

# The subsets are run by `backend`. `rows_of` is for an R statistic: see run_stages().
run_designs <- function(designs, estimator, settings, backend, session, rows_of = NULL) {
  if (is.null(settings$memory_limit)) settings$memory_limit <- cached_limit(settings, session$cache)
  if (backend == "threads" && is.null(rows_of)) {
    run <- function(estimator, settings) .Call(C_run_chunks, designs$read, estimator, settings)
    return(run_routine(run, estimator, settings))
  }
  scan <- if (session$backend == "future") {
    scan_on_workers(designs, session)
  } else {
    scan_here(designs$read, settings)
  }
  run_stages(scan, estimator, settings, backend, rows_of)
}

# Another pass over a cache costs little, so subsets of the default size take turns in memory.
# NULL leaves the limit to the library.
cached_limit <- function(settings, cache) {
  bytes <- sum(file.size(list.files(cache, full.names = TRUE)))
  usual_size <- settings$method == "blb" && is.null(settings$b) && is.null(settings$gamma)
  if (bytes > 0 && usual_size && !settings$one_pass) {
    min(max(384 * 2^20, floor(bytes / 10)), default_setting("memory_limit"))
  }
}

scan_on_workers <- function(designs, session) {
  first_rows <- cumsum(c(0, designs$rows))[seq_along(designs$files)]
  places <- unname(Map(list, file = designs$files, first_row = first_rows))
  function(plan) map_batches(places, scan_files, list(plan = plan), session)
}

scan_files <- function(places, plan, threads) {
  read <- cached_stream(vapply(places, `[[`, "", "file"))
  .Call(C_scan_shard, plan, read, places[[1L]]$first_row, list(threads = threads))
}

# A job's view of the source: `wanted` for with_source().
wanted_columns <- function(variables, all, labelling) {
  expressions <- lapply(variables, `[[`, 2L)
  names <- unlist(lapply(expressions, all.vars))
  labels <- unlist(lapply(labelling, all.vars))
  list(
    labels = Filter(function(name) sum(names == name) <= sum(labels == name), labels),
    names = unique(names), all = all,
    required = setdiff(vapply(Filter(is.name, expressions), as.character, ""), ".")
  )
}

formula_variables <- function(formula) {
  expressions <- as.list(attr(terms(formula, allowDotAsName = TRUE), "variables"))[-1L]
  lapply(expressions, new_variable, environment(formula))
}

# The variables of arguments such as `cluster`, which a source can take only as formulas.
group_arguments <- function(arguments) {
  arguments <- Filter(Negate(is.null), arguments)
  for (name in names(arguments)) {
    if (!inherits(arguments[[name]], "formula")) {
      stop_argument(name, arguments[[name]], "a formula such as ~ id when `data` is a source")
    }
  }
  do.call(c, lapply(unname(arguments), formula_variables))
}

new_job <- function(variables, offered, session, ...) {
  job <- list(variables = Filter(function(variable) !is_column(variable, offered), variables), ...)
  if (session$backend == "future") portable(job, masked = offered) else job
}
