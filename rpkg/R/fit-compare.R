# An experiment's read-out: each group against a reference.

blb_compare <- function(fit, type = c("difference", "ratio", "lift"), reference = 1,
                        within = NULL) {
  result <- fit_result(fit)
  type <- check_choice(type)
  need_estimate(fit, "A comparison")
  keys <- fit_keys(fit)
  layout <- comparison_layout(fit, keys, within)
  sides <- comparison_sides(layout, within)
  base <- sides[[reference_position(reference, layout$label[sides], missing(reference))]]
  is_base <- layout$side == layout$side[[base]]
  cells <- combined_codes(layout[c("segment", "kind")])
  references <- which(is_base)[match(cells, cells[is_base])]
  entries <- which(!is_base & !is.na(references))
  label <- layout$label[[base]]
  if (length(entries) == 0L) stop_blb("data", "No other side is beside ", quoted(label), ".")
  names <- pair_names(layout, label, type)[entries]
  result <- .Call(C_result_compare, result, type, entries, references[entries], names)
  compared <- derived_fit(fit, result, match.call(), names)
  compared$comparison <- list(
    type = type, reference = label,
    sides = cbind("Estimate" = fit$coefficients, "Std. Error" = fit_array(fit, "se"))
  )
  if (!is.null(keys)) {
    compared$keys <- lapply(keys, lapply, `[`, entries)
    compared$keys$others$reference <- rep(label, length(entries))
  }
  compared$notices <- c(
    compared$notices, left_out_notices(layout, !cells %in% cells[entries], label),
    if (identical(class(fit), c("blb_stat", "blb")) && layout$by_row) list(paired_notice)
  )
  finish_fit(compared, c("blb_compare", "blb_transform"))
}

# For each entry: its `side` and that side's `label`, its `segment`, and its `kind` among the side's
# entries, which has an `ending` for the name.
comparison_layout <- function(fit, keys, within) {
  by <- if (!is.null(fit[["groups"]])) keys$by
  held <- if (is_formula(within)) variable_texts(terms(within)) else check_texts(within, "within")
  if (!all(held %in% names(by))) {
    known <- if (is.null(by)) "of which this fit has none" else quoted(names(by))
    stop_argument("within", held, paste0("among the variables of `by`, ", known))
  }
  size <- length(fit$coefficients)
  place <- rep_len(seq_len(size / max(1L, length(fit[["groups"]]))), size)
  none <- character(size)
  metric <- if (is.null(by)) term_names(fit) else keys$others$metric
  across <- by[setdiff(names(by), held)]
  own <- if (length(across) > 0L) {
    ending <- if (max(place) > 1L) metric else none
    list(
      side = combined_codes(across), label = joined_labels(across), kind = place, ending = ending
    )
  } else if (!is.null(keys$others$column) && is.null(keys$others$reference)) {
    setNames(
      keys$others[c("column", "column", "measure", "measure")], c("side", "label", "kind", "ending")
    )
  } else {
    list(side = place, label = metric, kind = none, ending = none)
  }
  segment <- if (length(held) > 0L) joined_labels(by[held]) else none
  c(own, list(segment = segment, by_row = length(across) == 0L))
}

# An entry of each side, in the order of the fullest segment, since the first may lack the first.
comparison_sides <- function(layout, within) {
  segments <- group_codes(layout$segment)
  at <- order(segments != which.max(tabulate(segments)))
  sides <- at[!duplicated(layout$side[at])]
  if (length(sides) < 2L) {
    stop_blb(
      "argument", "A comparison needs two or more ", if (layout$by_row) "entries" else "groups",
      ", and there is only ", quoted(layout$label[[1L]]), ".",
      if (!is.null(within)) " Give `within` fewer variables."
    )
  }
  sides
}

pair_names <- function(layout, reference, type) {
  sign <- c(difference = "-", ratio = "/", lift = "vs")[[type]]
  paste0(
    layout$segment, ifelse(nzchar(layout$segment), ": ", ""), paste(layout$label, sign, reference),
    ifelse(nzchar(layout$ending), ":", ""), layout$ending
  )
}

left_out_notices <- function(layout, lacking, reference) {
  if (any(lacking)) {
    where <- unique(ifelse(nzchar(layout$segment), layout$segment, layout$ending)[lacking])
    list(list(kind = "no_reference", warning = TRUE, text = paste0(
      "There is no comparison in ", quoted(utils::head(where, 10L)), ", for want of ",
      quoted(reference), " or of another side."
    )))
  }
}

paired_notice <- list(kind = "paired", warning = FALSE, text = paste(
  "The sides are paired by row. For independent samples, stack them in one column, and give each",
  "value's sample as `by`."
))

reference_position <- function(reference, sides, by_default) {
  named <- match(as.character(reference), sides)
  at <- if (is.numeric(reference)) reference else named
  if (!is_whole(at, length(sides)) || at == 0) {
    rule <- paste0("a number from 1 to ", length(sides), ", or one of ")
    stop_argument("reference", reference, paste0(rule, quoted(utils::head(sides, 10L))))
  }
  if (!by_default && isTRUE(named != at)) {
    inform_blb(
      "reference", "`reference = ", at, "` is a position, so the reference is ", quoted(sides[at]),
      ". For the one named ", at, ", write ", quoted(at), "."
    )
  }
  at
}

print.blb_compare <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print(summary(x), digits = digits, ...)
  invisible(x)
}
