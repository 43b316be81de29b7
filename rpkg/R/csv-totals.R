# Finds a row that holds the totals of other rows. Its label may be anything and is seldom read, so
# it is known by its numbers.

# Totals are sought among this many rows at each end of a file.
edge_rows <- 1000

# Adds a block to `seen`: the `sums` of a file's columns, and its `first` and `last` rows as
# matrices whose row names are their lines.
add_to_totals <- function(seen, pieces, lines) {
  numbers <- lapply(unname(pieces), function(piece) if (piece$kind == "number") piece$values)
  rows_at <- function(at) {
    columns <- lapply(numbers, function(x) if (is.null(x)) rep(NA, length(at)) else x[at])
    `rownames<-`(matrix(as.double(unlist(columns)), length(at), length(numbers)), lines[at])
  }
  at <- seq_along(lines)
  sums <- vapply(pieces, function(piece) {
    if (piece$kind == "number") piece$sum %||% sum(piece$values, 0, na.rm = TRUE) else 0
  }, 0)
  list(
    sums = (seen$sums %||% 0) + sums,
    first = rbind(seen$first, rows_at(utils::head(at, edge_rows - NROW(seen$first)))),
    last = utils::tail(rbind(seen$last, rows_at(utils::tail(at, edge_rows))), edge_rows)
  )
}

# The line of a total in the first row or the last few, or of a first subtotal; NULL if none.
total_line <- function(seen, footer_rows = 5) {
  rows <- NROW(seen$last)
  if (rows < 4) return(NULL)
  evidence <- function(rows, measure) {
    chances <- vapply(seq_along(seen$sums), function(j) {
      measure(replace(rows[, j], !is.finite(rows[, j]), 0), seen$sums[[j]])
    }, numeric(nrow(rows)))
    setNames(ncol(rows) * exp(rowSums(log(chances))), rownames(rows))
  }
  before <- function(x) c(0, utils::head(x, -1))
  of_rows_above <- function(x, start) {
    chance_of_total(x, start + before(cumsum(x)), before(cummax(abs(x))), duplicated(x))
  }
  footer <- evidence(seen$last, function(x, sum) of_rows_above(x, sum - sum(x)))[-(1:3)]
  top <- evidence(seen$first, function(x, sum) {
    chance_of_total(x, sum - x, max(abs(x[-1])), duplicated(x, fromLast = TRUE))
  })[1]
  inside <- evidence(seen$first, function(x, sum) of_rows_above(x, 0))[-(1:3)]
  # Each of the many rows inside could raise a false alarm, so they get a stricter limit.
  found <- names(which(c(top < 1e-4, inside < 1e-6, utils::tail(footer, footer_rows) < 1e-4)))
  if (length(found) > 0) as.numeric(found[[1L]])
}

# Roughly how often an ordinary value comes as near to the `sum` of the others, and lies as far
# beyond the `largest` of them. Sums may be of unrounded numbers, so they need not be exact.
chance_of_total <- function(x, sum, largest, repeated) {
  last_digit <- rep(1e-12, length(x))
  for (digits in 11:0) last_digit[x == round(x, digits)] <- 10^-digits
  nearness <- pmax(abs(x - sum), last_digit) / abs(x)
  ifelse(nearness < 0.05 & !repeated & is.finite(sum), nearness * pmin(1, largest / abs(x))^2, 1)
}

warn_of_total <- function(path, line) {
  if (!is.null(line)) {
    warn_blb(
      "total_row", path, ", line ", format_count(line), ": this row holds the sums of other rows, ",
      "but is used as one of them. If it is a total, remove it, and any others like it."
    )
  }
}
