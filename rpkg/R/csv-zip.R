# Zip archives. R's unz() inflates a member but checks nothing, so that is done here.

refuse_zip <- function(path) csv_error(path, NULL, "the zip archive is truncated or damaged.")

# The `name`, `size` and `crc` of the archive's one file.
zip_member <- function(path) {
  members <- tryCatch(zip::zip_list(path), error = function(error) refuse_zip(path))
  if ("xl/workbook.xml" %in% members$filename) {
    csv_error(path, NULL, "this is an Excel workbook; save the sheet as CSV.")
  }
  own <- members[!grepl("/$|^__MACOSX/", members$filename, useBytes = TRUE), ]
  if (nrow(own) != 1) {
    csv_error(path, NULL, "the archive holds ", nrow(own), " files, not one; unzip it.")
  }
  if (grepl(":", own$filename, fixed = TRUE, useBytes = TRUE)) {
    csv_error(path, NULL, "R cannot read a zipped file with a colon in its name; unzip it.")
  }
  check_zip_end(path, max(members$offset + members$compressed_size))
  list(name = own$filename, size = own$uncompressed_size, crc = as.integer(own$crc32) %% 2^32)
}

# Further bytes, such as a second archive's, would be rows that nothing reads.
check_zip_end <- function(path, after_files) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, after_files)
  rest <- readBin(connection, "raw", 2^20)
  # The last record has 22 bytes, which end in the length of a comment.
  end <- grepRaw("PK\005\006", rest, fixed = TRUE)[1L] + 21
  if (!isTRUE(end + sum(as.numeric(rest[end - 1:0]) * c(1, 256)) == length(rest))) refuse_zip(path)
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
