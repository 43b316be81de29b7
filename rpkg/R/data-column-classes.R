# Columns whose class changes what their stored numbers mean. The library reads storage alone.

# Data read by readRDS() can have these classes without the methods that give them meaning.
class_homes <- c(integer64 = "bit64", haven_labelled_spss = "haven")

load_class_methods <- function(x) {
  for (class in intersect(names(class_homes), oldClass(x))) {
    home <- class_homes[[class]]
    if (!requireNamespace(home, quietly = TRUE)) {
      stop_blb("data", "A column of class ", class, " needs the ", home, " package.")
    }
  }
}

has_own_method <- function(x, generic) {
  has <- function(class) !is.null(utils::getS3method(generic, class, optional = TRUE))
  isS4(x) || any(vapply(oldClass(x), has, NA))
}

# `x` itself if it stores what as.double() and is.na() say of it; otherwise a vector that does.
by_value <- function(x) {
  if (!is.object(x) || !is.atomic(x)) {
    return(x)
  }
  load_class_methods(x)
  numbers <- own_numbers(x)
  values <- numbers %||% if (is.character(x)) stored_values(x) else x
  if (has_own_method(x, "is.na") && is.null(dim(x))) {
    stored <- stored_values(values)
    hidden <- which(is.na(x) & !is.na(stored))
    if (length(hidden) > 0L) {
      values <- replace(stored, hidden, NA)
      if (is.factor(x)) values <- structure(values, levels = levels(x), class = oldClass(x))
    }
  }
  values
}

stored_values <- function(x) `attributes<-`(asS4(x, FALSE, FALSE), list(dim = dim(x)))

# NULL unless as.double() gives other numbers than those stored.
own_numbers <- function(x) {
  if (is.character(x) || is.factor(x) || !has_own_method(x, "as.double")) {
    return(NULL)
  }
  # A class may forbid the conversion, and then means what it stores, as it does to glm().
  numbers <- tryCatch(suppressWarnings(as.vector(as.double(x))), error = function(error) NULL)
  differs <- !is.null(numbers) && !identical(numbers, as.double(stored_values(x)))
  if (differs) `dim<-`(numbers, dim(x))
}

columns_by_value <- function(columns) {
  replace_columns(columns, which(vapply(columns, is.object, NA)), by_value)
}

# The columns whose codes for a missing value reach `frame` as numbers, as 99 does through log(k).
# glm() fits those too.
columns_with_fitted_codes <- function(model, data, frame) {
  expressions <- c(attr(attr(frame, "terms"), "variables"), model$weights, model$offset)
  if (!is.data.frame(data) || "is.na" %in% unlist(lapply(expressions, all.names))) {
    return(character())
  }
  Filter(function(name) {
    x <- .subset2(data, name)
    if (!is.object(x) || !is.atomic(x) || !has_own_method(x, "is.na")) return(FALSE)
    coded <- is.na(x) & !is.na(stored_values(x))
    any(attr(data, "row.names")[coded] %in% attr(frame, "row.names"))
  }, intersect(unlist(lapply(expressions, all.vars)), names(data)))
}

warn_of_fitted_codes <- function(columns) {
  if (length(columns) > 0L) {
    warn_blb(
      "missing_codes", "The codes for missing values in ", quoted(columns, "`"), " are fitted as ",
      "data, since a function in the model does not heed them. Turn them into NA first, as ",
      "haven::zap_labels() does."
    )
  }
}

# Arithmetic on an integer64 rounds to whole numbers, so it is converted before a formula sees it.
# Other classes are left for the formula's functions, which may need them.
widen_integer64 <- function(data, used = ".") {
  if (!is.list(data)) {
    return(data)
  }
  wide <- vapply(data, inherits, NA, "integer64")
  if (!"." %in% used) wide <- wide & names(data) %in% used
  if (!any(wide)) {
    return(data)
  }
  check_exact(.subset(data, wide))
  replace_columns(data, which(wide), function(x) `dim<-`(as.double(by_value(x)), dim(x)))
}

# Up to 2^53, a double holds every whole number.
fits_double <- function(x) {
  load_class_methods(x)
  !any(abs(x) > bit64::as.integer64("9007199254740992"), na.rm = TRUE)
}

check_exact <- function(columns) {
  rounded <- vapply(columns, function(x) inherits(x, "integer64") && !fits_double(x), NA)
  if (any(rounded)) {
    stop_blb(
      "data", "`", names(columns)[rounded][[1L]], "` has whole numbers beyond 2^53, which have ",
      "too many digits to be told apart as numbers. Subtract a constant, or accept the rounding ",
      "with as.double(). If they are labels, make them text, by as.character() or ",
      "CAST(... AS TEXT)."
    )
  }
}

# Values that are of one kind can be bound together without changing their meaning.
value_kind <- function(x) {
  kind <- if (is.character(x) || is.factor(x)) {
    "text"
  } else if (is.logical(x)) {
    "TRUE and FALSE"
  } else if (is.numeric(x) && !inherits(x, "units")) {
    "numbers"
  } else {
    class <- c(intersect(c("Date", "POSIXct", "difftime"), class(x)), class(x))[[1L]]
    paste(c(class, as.character(attr(x, "units")), "values"), collapse = " ")
  }
  if (NCOL(x) > 1L) paste(NCOL(x), "columns of", kind) else kind
}

# The kinds of those columns that count days, seconds, metres or the like.
measured_kinds <- function(columns) {
  vapply(Filter(function(x) inherits(x, c("Date", "POSIXct", "difftime", "units")), columns),
         value_kind, "")
}
