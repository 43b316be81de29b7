# Reads a source that gives data frames, and holds every one to the columns and types of the first.

# `next_frame(i)` is called for i = 1, 2, ... in each pass. Gives the source in its `read` form.
read_frames <- function(next_frame, wanted) {
  next_frame <- remember_latest(without_empty(next_frame, nrow))
  offered <- names(next_frame(1))
  if (is.null(offered)) stop_blb("data", "The source has no rows.")
  columns <- source_columns(offered, wanted)
  types <- list()
  read <- function(i) {
    frame <- next_frame(i)
    if (is.null(frame)) {
      return(NULL)
    }
    chunk <- frame_columns(frame, columns, wanted$all, i)
    types <<- settle_frame_types(types, chunk, i)
    chunk
  }
  list(columns = columns, read = read, types = function() types)
}

source_columns <- function(offered, wanted) {
  choose_columns(offered, wanted, function(...) stop_blb("data", "In the source, ", ...))
}

# Renumbers the values of a stream, leaving out those without rows.
without_empty <- function(read, rows, patience = 10000L) {
  force(read)
  position <- 0
  function(i) {
    if (i == 1) position <<- 0
    for (attempt in seq_len(patience)) {
      position <<- position + 1
      value <- read(position)
      if (is.null(value) || rows(value) > 0L) {
        return(value)
      }
    }
    stop_blb(
      "data", format_count(patience), " chunks in a row have no rows to use. After its last ",
      "chunk, a source must give NULL."
    )
  }
}

# A look at the first chunk then costs no second call.
remember_latest <- function(read) {
  force(read)
  latest <- list(i = 0)
  function(i) {
    if (i != latest$i) {
      latest <<- list(i = 0)
      latest <<- list(i = i, value = read(i))
    }
    latest$value
  }
}

frame_columns <- function(frame, columns, all, i) {
  absent <- setdiff(columns, names(frame))
  if (length(absent) > 0L) {
    stop_blb("data", "In chunk ", i, ", ", absent_column(absent[[1L]], names(frame)))
  }
  if (all && length(frame) > length(columns)) {
    stop_blb("data", "Chunk ", i, " has columns that the first lacks.")
  }
  as_frame(lapply(widen_integer64(.subset(frame, columns)), function(x) {
    # A column without values has whatever type its maker guessed.
    if (is.atomic(x) && !is.factor(x) && is.na(x[1L]) && all(is.na(x))) rep(NA, NROW(x)) else x
  }))
}

# A type is a column without rows. A column that has been blank so far has none.
settle_frame_types <- function(types, chunk, i) {
  for (name in names(chunk)[!vapply(chunk, is_blank, NA)]) {
    if (is.null(types[[name]])) types[[name]] <- take_rows(chunk[[name]], 0L)
    kinds <- c(value_kind(types[[name]]), value_kind(chunk[[name]]))
    if (kinds[[1L]] != kinds[[2L]]) {
      stop_blb(
        "data", "Column `", name, "` holds ", kinds[[2L]], " in chunk ", i, ", but ", kinds[[1L]],
        " before.", stray_word(chunk[[name]], kinds)
      )
    }
  }
  types
}

stray_word <- function(x, kinds) {
  if (identical(kinds, c("numbers", "text"))) {
    text <- as.character(x[!is.na(x)])
    words <- text[is.na(parse_numbers(text, "."))]
    if (length(words) > 0L) paste0(" The first that is no number is ", show_value(words[[1L]]), ".")
  }
}

fill_blanks <- function(chunk, types) {
  for (name in intersect(names(chunk)[vapply(chunk, is_blank, NA)], names(types))) {
    chunk[[name]] <- missing_like(types[[name]], chunk[[name]])
  }
  chunk
}

# Reads a source in its `read` form to the end, and gives its `files` form.
cache_frames <- function(chunks, cache) {
  files <- stash_stream(chunks$read, cache, encode_text)
  list(columns = chunks$columns, files = files, types = chunks$types(), load = fill_blanks)
}
