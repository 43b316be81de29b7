# What blb_csv(), blb_dbi() and blb_chunks() have in common.
#
# Opening a source gives its `columns` and its chunks (see chunks.R), in one of two forms:
#   files, types, load   held in the cache; load(fetch(file), types) is a chunk
#   read, types          made anew in each pass; read(i) is chunk i, or NULL after the last

new_source <- function(kind, label, ..., cache_dir) {
  if (!is.null(cache_dir)) {
    if (!dir.exists(check_text(cache_dir, "cache_dir"))) {
      stop_argument("cache_dir", cache_dir, "a folder that exists")
    }
    cache_dir <- normalizePath(cache_dir)
  }
  structure(list(kind = kind, label = label, cache_dir = cache_dir, ...), class = "blb_source")
}

print.blb_source <- function(x, ...) {
  cat("<blb_", x$kind, " source: ", x$label, ">\n", sep = "")
  invisible(x)
}

# Calls `use(chunks, session)`. The session says where the `cache` is and which `backend` scans it.
# `wanted` has the `names` that may be columns, those `required` to be, and whether to take `all`.
with_source <- function(source, wanted, settings, backend, use) {
  if (backend == "future") need_future()
  session <- list(
    cache = new_cache(source$cache_dir), threads = settings$threads,
    # A connection or a function belongs to this process.
    backend = if (source$kind == "csv") backend else "threads"
  )
  on.exit(remove_cache(session$cache))
  open <- switch(source$kind,
    csv = open_csv,
    dbi = open_dbi,
    chunks = open_chunks
  )
  watching_cache(session$cache, use(open(source, wanted, session), session))
}

choose_columns <- function(offered, wanted, refuse) {
  absent <- setdiff(wanted$required, offered)
  columns <- if (wanted$all) offered else offered[offered %in% wanted$names]
  if (length(absent) > 0L || length(columns) == 0L) {
    refuse(absent_column(c(absent, wanted$names)[1L], offered))
  }
  if (anyDuplicated(columns)) {
    refuse("more than one column is named `", columns[duplicated(columns)][[1L]], "`.")
  }
  columns
}

absent_column <- function(name, offered, most = 12L) {
  nearest <- offered[order(utils::adist(name, offered, ignore.case = TRUE))]
  shown <- offered[offered %in% utils::head(nearest, most)]
  paste0(
    "there is no column `", name, "` among ", quoted(strtrim(shown, 60L), "`"),
    if (length(offered) > most) paste(" and", length(offered) - most, "more"), "."
  )
}

check_text <- function(value, name) {
  if (!is.character(value) || length(value) != 1L || is.na(value) || !nzchar(value)) {
    stop_argument(name, value, "one string")
  }
  value
}

check_texts <- function(value, name, empty = FALSE) {
  if (!is.null(value) && (!is.character(value) || anyNA(value) || length(value) + empty == 0L)) {
    stop_argument(name, value, "a character vector")
  }
  value
}

check_chunk_size <- function(value, name) {
  if (!is_whole(value, 2^30) || value < 1) stop_argument(name, value, "a count from 1 to 2^30")
  value
}
