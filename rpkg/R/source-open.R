# Opens a source of any kind.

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
