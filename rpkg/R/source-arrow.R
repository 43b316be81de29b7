# Arrow's datasets, queries and streams as a source.

open_arrow <- function(source, wanted, session) {
  data <- source$data
  columns <- source_columns(names(data), wanted)
  if (inherits(data, "FileSystemDataset")) {
    if (inherits(data$filesystem, "LocalFileSystem")) refuse_tables(data$files)
    files <- whole_files(data, columns)
    if (!is.null(files)) return(read_row_groups(files, columns, wanted, session$cache))
  }
  is_stream <- inherits(data, "RecordBatchReader")
  if (is_stream && isTRUE(attr(data, "blb_begun"))) {
    stop_blb("data", "An earlier call has read from this stream. Open it again.")
  }
  if (is_stream) attr(data, "blb_begun") <- TRUE
  reader <- if (is_stream) data else reading("the dataset", scanned(data, columns))
  convert <- arrow_converter(wanted$labels, session$cache)
  next_frame <- function(i) {
    batch <- reading("the dataset", reader$read_next_batch())
    if (!is.null(batch)) as_frame(Map(function(name) convert(batch[[name]], name), columns))
  }
  arrow_chunks(next_frame, wanted)
}

scanned <- function(data, columns) {
  if (!inherits(data, "arrow_dplyr_query")) {
    return(arrow::Scanner$create(data, columns, batch_size = 2^18)$ToRecordBatchReader())
  }
  # Threads would give the batches in another order each time.
  before <- options(arrow.use_threads = FALSE)
  on.exit(options(before))
  arrow::as_record_batch_reader(dplyr::select(data, dplyr::all_of(columns)))
}

# As read_row_groups() takes them. NULL unless they are Parquet, and they or their folders name all
# the `columns`.
whole_files <- function(dataset, columns) {
  files <- dataset$files
  if (dataset$format$type != "parquet" || length(files) == 0L) {
    return(NULL)
  }
  keys <- folder_keys(files)
  keys <- keys[intersect(names(keys), columns)]
  stored <- names(parquet_reader(files[[1L]], dataset$filesystem)$GetSchema())
  if (all(columns %in% c(stored, names(keys)))) {
    typed <- lapply(setNames(nm = setdiff(names(keys), stored)), function(name) {
      type <- dataset$schema[[name]]$type
      if (inherits(type, "DictionaryType")) type <- type$value_type
      as.vector(arrow::Array$create(keys[[name]], arrow::utf8())$cast(type))
    })
    list(files = files, keys = typed, schema = dataset$schema, filesystem = dataset$filesystem)
  }
}
