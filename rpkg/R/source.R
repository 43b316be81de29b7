# What all sources have in common.
#
# Opening a source gives its `columns` and its chunks (see chunks.R), in one of two forms:
#   files, types, load   held in the cache; load(fetch(file), types) is a chunk
#   read, types          made anew in each pass; read(i) is chunk i, or NULL after the last. With
#                        `once` it can be read only once, and its frames are cached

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
