# What a field's text stands for, where fread() left it as text.

missing_spellings <- c("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "\\N")

missing_values <- function(na_strings) union("", na_strings %||% missing_spellings)

# Missing among numbers, dates or logicals, but possible labels among text. In lower case.
placeholder_spellings <- c(
  ".", "-", "--", "?", "na", "n/a", "n.a.", "nan", "nat", "none", "null", "<na>",
  "#div/0!", "#value!", "#null!", "#name?", "#num!", "#ref!"
)

# One spelling for text that looks the same: composed accents, and no padding or no-break spaces.
tidy_text <- function(text) {
  foreign <- !is.na(text) & nchar(text, "bytes") != nchar(text, "chars")
  text[foreign] <- gsub("[\u00a0\u202f]", " ", utf8::utf8_normalize(text[foreign]))
  trimws(text)
}

parse_numbers <- function(text, dec) {
  text <- sub("^\u2212", "-", text)
  pattern <- sprintf("^[-+]?(([0-9]+[%1$s]?[0-9]*|[%1$s][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)$", dec)
  plain <- grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
  numbers <- rep(NA_real_, length(text))
  numbers[plain] <- as.numeric(sub(dec, ".", text[plain], fixed = TRUE))
  numbers
}

# Such as 1,234.5, (12), 12-, $12 and 12%: meant as numbers, so never to be taken for labels.
looks_formatted <- function(text) {
  trim <- "[-+\u2212$\u20ac\u00a3\u00a5% ()]*"
  grepl(paste0("^", trim, "[.,]?[0-9]+([.,' ][0-9]+)*([eE][-+]?[0-9]+)?", trim, "$"), text,
        perl = TRUE)
}

# For each value: "number", "formatted", "logical", "date" or "word".
value_kinds <- function(text, dec, date_format = NULL) {
  kinds <- rep("word", length(text))
  kinds[looks_formatted(text)] <- "formatted"
  kinds[looks_like_date(text, date_format)] <- "date"
  kinds[!is.na(parse_numbers(text, dec))] <- "number"
  if (!is.null(date_format)) kinds[is_numeric_date(text, date_format)] <- "date"
  kinds[grepl("^(true|false)$", text, ignore.case = TRUE, perl = TRUE)] <- "logical"
  kinds
}

# Bytes that are not UTF-8 become text such as <f6>.
escape_invalid <- function(text) {
  text <- iconv(text, "UTF-8", "UTF-8", sub = "byte")
  # glibc lets code points beyond Unicode's through.
  beyond <- !validUTF8(text)
  replace(text, beyond, iconv(text[beyond], "UTF-8", "ASCII", sub = "byte"))
}

show_value <- function(text) {
  if (nchar(text) > 60) text <- paste0(substr(text, 1, 57), "...")
  encodeString(text, quote = "\"")
}
