# A database query as a source. It is run once, so its rows need no fixed order.

blb_dbi <- function(con, query, ..., params = NULL, chunk_rows = 100000, cache_dir = NULL) {
  check_no_dots(...)
  if (!inherits(con, "DBIConnection")) stop_argument("con", con, "from DBI::dbConnect()")
  new_source("dbi", strtrim(gsub("\\s+", " ", check_text(query, "query")), 60L),
    cache_dir = cache_dir,
    con = con, query = query, params = params,
    chunk_rows = check_chunk_size(chunk_rows, "chunk_rows")
  )
}

open_dbi <- function(source, wanted, session) {
  if (!is.null(source$table)) {
    columns <- source_columns(colnames(source$table), wanted)
    source$query <- dbplyr::sql_render(dplyr::select(source$table, dplyr::all_of(columns)))
    source$con <- dbplyr::remote_con(source$table)
  }
  result <- ask_database(DBI::dbSendQuery(source$con, source$query, params = source$params))
  on.exit(DBI::dbClearResult(result))
  # Some drivers, such as sparklyr's, always say that they have completed, and give rows again when
  # asked for more than they have. Only one fetch of everything is safe with them.
  at_once <- DBI::dbHasCompleted(result)
  size <- if (at_once) -1 else source$chunk_rows
  fetched <- 0
  ended <- FALSE
  next_frame <- function(i) {
    if (!ended) {
      frame <- fetch_rows(result, size, fetched, wanted)
      fetched <<- fetched + nrow(frame)
      ended <<- at_once || (nrow(frame) < size && DBI::dbHasCompleted(result))
      frame
    }
  }
  chunks <- cache_frames(read_frames(next_frame, wanted), session$cache)
  check_all_fetched(result, fetched)
  chunks
}

# By the standard this counts the rows fetched, but some drivers count the query's, or fail.
check_all_fetched <- function(result, fetched) {
  count <- tryCatch(as.double(DBI::dbGetRowCount(result)), error = function(error) NA)
  if (isTRUE(count > fetched)) {
    stop_blb(
      "data", "The query ended early: the database counts ", format_count(count), " rows, but ",
      "gave ", format_count(fetched), "."
    )
  }
}

ask_database <- function(expr) {
  tryCatch(expr, error = function(error) {
    stop_blb("data", "The query failed: ", conditionMessage(error))
  })
}

# SQLite lets a column mix types. Its driver warns, and makes a word 0 or cuts off a fraction.
fetch_rows <- function(result, rows, fetched, wanted) {
  mixed <- logical()
  frame <- withCallingHandlers(ask_database(DBI::dbFetch(result, rows)), warning = function(w) {
    text <- conditionMessage(w)
    # RMySQL only warns of a lost connection, and then says that it has completed.
    if (grepl("error while fetching", text, fixed = TRUE)) {
      stop_blb("data", "The query ended early: ", text)
    }
    column <- sub("^Column `(.*)`: mixed type.*", "\\1", text)
    if (column != text) {
      mixed[[column]] <<- grepl("string|blob", sub(".*: mixed type", "", text))
      invokeRestart("muffleWarning")
    }
  })
  if (!wanted$all) mixed <- mixed[names(mixed) %in% wanted$names]
  if (length(mixed) > 0L) {
    refuse_mixed(names(mixed)[[1L]], mixed[[1L]], fetched + c(1, nrow(frame)))
  }
  frame
}

refuse_mixed <- function(column, has_text, rows) {
  stop_blb(
    "data", "Column `", column, "` mixes ",
    if (has_text) "text and numbers" else "large whole numbers and fractions", " between rows ",
    paste(format_count(rows), collapse = " and "), " of the query. ",
    if (has_text) {
      "Correct it, or use NULLIF() for text that means a missing value."
    } else {
      paste0("The driver would cut the fractions off, so select CAST(", column, " AS REAL).")
    }
  )
}
