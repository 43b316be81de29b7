# A folder of parsed chunks that lasts for one fit. Their numbers are mapped into memory, not read,
# by src/vectors/spool.cpp.

new_cache <- function(parent) {
  cache <- tempfile("blb-cache-", parent %||% tempdir(check = TRUE))
  if (!dir.create(cache, showWarnings = FALSE, mode = "0700")) {
    stop_blb("argument", "Cannot write in ", dirname(cache), "; give another `cache_dir`.")
  }
  file.create(cache_marker(cache))
  cache
}

cache_marker <- function(cache) file.path(cache, "in-use")

# An emptied cache fails in many ways, none of which names the cause.
watching_cache <- function(cache, expr) {
  withCallingHandlers(expr, error = function(error) {
    if (!file.exists(cache_marker(cache))) {
      stop_blb(
        "data", "The cache ", cache, " was emptied or removed during the fit. Give a `cache_dir` ",
        "that nothing else cleans."
      )
    }
  })
}

remove_cache <- function(cache) {
  on.exit(unlink(cache, recursive = TRUE, expand = FALSE))
  unmap_cache()
}

unmap_cache <- function() .Call(C_spool_release)

# Gives the name of the file that fetch() takes.
stash <- function(x, cache) {
  file <- tempfile("chunk", cache)
  saveRDS(.Call(C_spool_write, x, paste0(file, ".bin"), FALSE), file, compress = FALSE)
  file
}

# A view of `x`, which may be read once unmap_cache() has returned. R goes on while it is written.
stow_later <- function(x, cache) .Call(C_spool_write, x, tempfile("column", cache, ".bin"), TRUE)

# Only the latest chunk stays in memory.
fetch <- function(file) {
  unmap_cache()
  check_reachable(file)
  readRDS(file)
}

cached_stream <- function(files) function(i) if (i <= length(files)) fetch(files[[i]])

check_reachable <- function(path) {
  if (file.access(path, 4L) != 0L) {
    stop_blb(
      "data", "Cannot read ", path, " on ", host_name(), ". With `backend = ",
      "\"future\"`, the files and `cache_dir` must be where every worker can reach them."
    )
  }
}

stash_stream <- function(read, cache, prepare = identity) {
  files <- character()
  while (!is.null(value <- read(length(files) + 1))) {
    files[[length(files) + 1]] <- stash(prepare(value), cache)
    value <- NULL
  }
  files
}

host_name <- function(...) Sys.info()[["nodename"]]
