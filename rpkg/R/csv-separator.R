# Finds a file's separator. Only what lies outside quotes has a say.

# Of equals the first wins. The comma is also a decimal mark, and the space is in any text.
separators <- c("\t", ";", "|", ",", " ")

# The one that sets apart most of the `wanted` names; then the one that splits most records alike.
guess_separator <- function(path, dialect, skip, wanted) {
  lines <- csv_preview(path, list(encoding = dialect$encoding, sep = ",", quote = ""), skip)$text
  records <- utils::head(unquoted_records(lines, dialect$quote, wanted), 200)
  fields <- lapply(separators, split_unquoted, records = records)
  named <- vapply(fields, function(split) max(0, vapply(split, count_named, 0, wanted)), 0)
  alike <- vapply(fields, function(split) max(0, tabulate(lengths(split))[-1]), 0)
  spaces <- length(separators)
  if (named[[spaces]] <= max(named[-spaces]) && !is_spaced(fields[[spaces]], alike, named)) {
    alike[[spaces]] <- 0
  }
  if (all(alike == 0)) "," else separators[[order(-named * (alike > 0), -alike)[[1L]]]]
}

count_named <- function(fields, wanted) sum(wanted %in% fields)

# Whether spaces separate fields, and not just the words of a title or of a single column.
is_spaced <- function(fields, alike, named) {
  widths <- lengths(fields)
  first <- match(most_common(widths), widths)
  all(named == 0) && widths[first] > 1 && max(utils::head(alike, -1)) < utils::tail(alike, 1) / 2 &&
    mean(widths[first:length(widths)] == widths[first]) > 0.9 &&
    (first == 1 || widths[first - 1] > 1)
}

# The records of `lines`, in which each quoted field has become a letter, or the name that it is.
unquoted_records <- function(lines, quote, wanted) {
  text <- paste(lines, collapse = "\n")
  if (nzchar(quote)) {
    mark <- sprintf("\\x%02x", utf8ToInt(quote))
    # The lines may end inside a field.
    pattern <- "(?<![^\n\t;|, ])%1$s(?:[^%1$s]++|%1$s%1$s)*+(?:%1$s(?![^\n\t;|, ])|\\z)"
    found <- gregexpr(sprintf(pattern, mark), text, perl = TRUE)
    inner <- regmatches(text, found)[[1L]]
    inner <- substr(inner, 2, nchar(inner) - 1)
    regmatches(text, found) <- list(ifelse(inner %in% wanted, inner, "q"))
  }
  strsplit(text, "\n", fixed = TRUE)[[1L]]
}

split_unquoted <- function(sep, records) {
  if (sep == " ") return(strsplit(trimws(records), " +"))
  lapply(strsplit(paste0(records, sep), sep, fixed = TRUE), trimws)
}

most_common <- function(counts) {
  frequency <- tabulate(counts)
  max(which(frequency == max(frequency)))
}
