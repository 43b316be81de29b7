# Zip archives. R's unz() inflates a member but checks nothing, so its directory is read here.

refuse_zip <- function(path) csv_error(path, NULL, "the zip archive is truncated or damaged.")

# The `name`, `size` and `crc` of the archive's one file.
zip_member <- function(path) {
  members <- tryCatch(utils::unzip(path, list = TRUE), error = function(error) refuse_zip(path))
  if ("xl/workbook.xml" %in% members$Name) {
    csv_error(path, NULL, "this is an Excel workbook; save the sheet as CSV.")
  }
  at <- grep("/$|^__MACOSX/", members$Name, invert = TRUE, useBytes = TRUE)
  if (length(at) != 1) {
    csv_error(path, NULL, "the archive holds ", length(at), " files, not one; unzip it.")
  }
  if (grepl(":", members$Name[[at]], fixed = TRUE, useBytes = TRUE)) {
    csv_error(path, NULL, "R cannot read a zipped file with a colon in its name; unzip it.")
  }
  crcs <- zip_crcs(zip_directory(path))
  if (length(crcs) != nrow(members)) refuse_zip(path)
  list(name = members$Name[[at]], size = members$Length[[at]], crc = crcs[[at]])
}

# Offsets count from 0, as in the format's specification (PKWARE's APPNOTE, section 4.3).
little_endian <- function(bytes, offset, size) {
  sum(as.numeric(bytes[offset + seq_len(size)]) * 256^(seq_len(size) - 1))
}

read_bytes_at <- function(path, offset, size) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, offset)
  readBin(connection, "raw", size)
}

# The central directory. Its place must account for every byte, or archives have been joined.
zip_directory <- function(path) {
  # The end records, and the longest comment that may follow them.
  start <- max(0, file.size(path) - 2^17)
  tail <- read_bytes_at(path, start, 2^17)
  last <- function(signature) max(0, grepRaw(signature, tail, fixed = TRUE, all = TRUE)) - 1
  end <- last("PK\005\006")
  if (end < 0 || end + 22 + little_endian(tail, end + 20, 2) != length(tail)) refuse_zip(path)
  zip64 <- end >= 20 && last("PK\006\007") == end - 20
  if (zip64) end <- max(0, last("PK\006\006"))
  size <- if (zip64) little_endian(tail, end + 40, 8) else little_endian(tail, end + 12, 4)
  offset <- if (zip64) little_endian(tail, end + 48, 8) else little_endian(tail, end + 16, 4)
  if (offset + size != start + end) refuse_zip(path)
  read_bytes_at(path, offset, size)
}

zip_crcs <- function(directory) {
  crcs <- numeric()
  entry <- 0
  while (entry < length(directory)) {
    crcs <- c(crcs, little_endian(directory, entry + 16, 4))
    texts <- vapply(entry + c(28, 30, 32), little_endian, 0, bytes = directory, size = 2)
    entry <- entry + 46 + sum(texts)
  }
  crcs
}

# `read(n)` gives the member's next bytes. So does the result, which checks them at their end.
checked_zip_bytes <- function(read, member) {
  force(read)
  force(member)
  size <- 0
  crc <- 0
  function(n) {
    bytes <- read(n)
    size <<- size + length(bytes)
    crc <<- .Call(C_add_crc32, crc, bytes)
    if (length(bytes) == 0 && (size != member$size || crc != member$crc)) {
      stop_blb("data", "the zip archive is damaged: its file fails the check of size and CRC-32")
    }
    bytes
  }
}
