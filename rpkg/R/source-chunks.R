# An R function as a source.

blb_chunks <- function(fun, ..., cache = FALSE, cache_dir = NULL) {
  check_no_dots(...)
  first <- names(formals(check_function(fun, "fun")))[1L] %||% ""
  new_source("chunks", "data frames from a function",
    cache_dir = cache_dir,
    fun = fun, argument = first, cache = check_flag(cache, "cache") || !nzchar(first)
  )
}

open_chunks <- function(source, wanted, session) {
  chunks <- read_frames(function(i) user_chunk(source, i), wanted)
  if (source$cache) {
    return(cache_frames(chunks, session$cache))
  }
  chunks$read <- unchanging(chunks$read)
  chunks
}

user_chunk <- function(source, i) {
  fun <- source$fun
  chunk <- call_user(if (source$argument == "reset") {
    if (i == 1) fun(reset = TRUE)
    fun(reset = FALSE)
  } else if (nzchar(source$argument)) {
    fun(as.integer(i))
  } else {
    fun()
  })
  if (is.matrix(chunk)) chunk <- as.data.frame(chunk)
  if (!is.null(chunk) && !is.data.frame(chunk)) {
    stop_blb(
      "callback", "`fun` gave a ", class(chunk)[[1L]], " as chunk ", i, "; it must give a data ",
      "frame, or NULL after the last."
    )
  }
  chunk
}

unchanging <- function(read) {
  force(read)
  seen <- numeric()
  function(i) {
    chunk <- read(i)
    print <- if (is.null(chunk)) -1 else .Call(C_fingerprint, chunk, 1)
    if (i > length(seen)) seen[[i]] <<- print
    if (seen[[i]] != print) {
      stop_blb(
        "data", "The source changed between passes, at chunk ", i, ". `fun` must give the same ",
        "rows each time; if it cannot, give blb_chunks() `cache = TRUE`."
      )
    }
    chunk
  }
}
