# Recognises and opens a source of any kind.

# `data` as blb reads it. It warns of dplyr's groups, but for those that `by` has.
as_data <- function(data, by = NULL) {
  if (is.character(data) && length(data) == 1L) {
    stop_argument("data", data, "rows, and not text. For a path, use blb_csv() or blb_parquet()")
  }
  is_lazy <- inherits(data, c("tbl_sql", "arrow_dplyr_query"))
  groups <- if (is_lazy) dplyr::group_vars(data)
  if (inherits(data, "grouped_df")) groups <- setdiff(names(attr(data, "groups")), ".rows")
  if (!all(groups %in% all.vars(if (is_formula(by)) by))) {
    warn_blb(
      "groups", "The data are grouped by ", quoted(groups, "`"), ", but blb ignores dplyr's ",
      "groups. For an estimate in each, give blb() or blb_stat() `by = ",
      deparse1(reformulate(sprintf("`%s`", groups))), "`. For one of all rows, ungroup() them."
    )
  }
  if (is_lazy) data <- dplyr::ungroup(data)
  if (inherits(data, "tbl_sql")) {
    new_source("dbi", "a lazy table", table = data, chunk_rows = 100000, cache_dir = NULL)
  } else if (inherits(data, "ArrowTabular")) {
    as_data(as.data.frame(data), by)
  } else if (is_lazy || inherits(data, c("Dataset", "RecordBatchReader"))) {
    new_source("arrow", class(data)[[1L]], data = data, cache_dir = NULL)
  } else {
    data
  }
}

# Calls `use(chunks, session)`. The session says where the `cache` is and which `backend` scans it.
# `wanted` has the `names` that may be columns, those `required` to be, those that serve only as
# `labels`, and whether to take `all`.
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
    parquet = open_parquet,
    arrow = open_arrow,
    chunks = open_chunks
  )
  watching_cache(session$cache, use(open(source, wanted, session), session))
}
