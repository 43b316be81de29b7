# Dates and times, but for plain ISO 8601 (see src/text/iso_dates.h). Without an offset, a time is
# in UTC.

date_pattern <- local({
  month <- paste0("(?:", paste(c(month.name, month.abb, "Sept"), collapse = "|"), ")")
  paste0(
    "(?i)^([0-9]{4}([-/.][0-9]{1,2}){2}|([0-9]{1,2}[-/.]){2}([0-9]{2}){1,2}",
    "|[0-9]{1,2}[-/ ]?", month, "[-/ ]?([0-9]{2}){1,2}|", month, "[.]? [0-9]{1,2},? [0-9]{4})",
    "((T|,? +)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)? ?([AP]M)?",
    " ?(Z|UTC|GMT|[-+][0-9]{2}:?([0-9]{2})?)?)?$"
  )
})

# strptime() ignores what follows the format, unless both end in a mark.
parse_with_format <- function(text, format) {
  time <- strptime(paste0(text, "\001"), paste0(format, "\001"), tz = "UTC")
  # %Y would take 24 for the year AD 24.
  replace(as.numeric(as.POSIXct(time)), which(time$year + 1900 < 1000), NA)
}

# Under a format such as "%Y%m%d" a date is also a number, but one with all of the format's digits.
is_numeric_date <- function(text, format) {
  dated <- grepl("^[0-9]+$", text) & nchar(text) == nchar(format(.Date(0), format))
  dated[dated] <- !is.na(parse_with_format(text[dated], format))
  dated
}

are_numeric_dates <- function(x, format) {
  first <- if (is.numeric(x)) utils::head(x[!is.na(x)], 1000)
  # fread() has dropped the zero of 01032024.
  width <- nchar(format(.Date(0), format))
  length(first) > 0 && all(first == round(first) & first >= 10^(width - 2)) &&
    all(is_numeric_date(sprintf("%0*.0f", width, as.double(first)), format))
}

looks_like_date <- function(text, format) {
  dated <- grepl(date_pattern, text, perl = TRUE)
  if (is.null(format)) dated else dated | !is.na(parse_with_format(text, format))
}

# Seconds since 1970 under both readings of 01/02/2024, which agree for other spellings; NA where a
# reading is impossible, or the year has two digits. `timed` says whether any value has a time.
parse_dates <- function(text, format) {
  # The first that fits is taken, and AM or PM would pass for the end of the text.
  times <- c(outer(c("IMOSOp", "IMOp", "HMOS", "HM"), c("z", ""), paste0), "")
  dated <- replace(text, !looks_like_date(text, NULL), NA)
  read <- function(order) {
    as.numeric(suppressWarnings(lubridate::parse_date_time2(dated, paste0(order, times))))
  }
  day_first <- read("dOmY")
  month_first <- read("OmdY")
  year_leads <- grepl("^[0-9]{4}", text)
  day_leads <- !year_leads & grepl("^[0-9]+([.]|[-/ ]?[A-Za-z])", text)
  certain <- ifelse(year_leads, read("Ymd"), ifelse(day_leads, day_first, month_first))
  settled <- year_leads | day_leads | grepl("^[A-Za-z]", text)
  certain[!settled] <- NA
  timed <- any(grepl(":", dated, fixed = TRUE))
  if (!is.null(format)) {
    given <- parse_with_format(text, format)
    certain[!is.na(given)] <- given[!is.na(given)]
    settled[] <- TRUE
    timed <- timed || any(given %% 86400 != 0, na.rm = TRUE)
  }
  list(
    day_first = ifelse(settled, certain, day_first),
    month_first = ifelse(settled, certain, month_first), timed = timed
  )
}
