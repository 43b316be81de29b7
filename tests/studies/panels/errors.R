# Usage: Rscript errors.R FOLDER. blb on ten seeds, beside the references there.
folder <- commandArgs(TRUE)[[1L]]
panels <- readRDS(file.path(folder, "panels.rds"))

compare <- function(panel, name) {
  reference <- readRDS(file.path(folder, paste0(make.names(name), ".rds")))
  seconds <- system.time(fits <- lapply(1:10, function(seed) {
    suppressMessages(suppressWarnings(blb::blb(
      as.formula(panel$formula), panel$rows,
      family = panel$family, cluster = reformulate(panel$cluster), seed = seed
    )))
  }))[["elapsed"]]
  first <- fits[[1L]]
  ratios <- vapply(fits, function(fit) sqrt(diag(vcov(fit))), reference$errors) / reference$errors
  notices <- do.call(c, lapply(fits, `[[`, "notices"))
  refitted <- Filter(function(notice) notice$cause == 10201L, notices)
  refits <- vapply(refitted, function(notice) notice$values[[2L]], 0)
  warned <- vapply(Filter(function(notice) notice$warning, notices), `[[`, "", "kind")
  data.frame(
    row.names = name, off = signif(max(abs(coef(first) / reference$estimate - 1)), 1L),
    same_rows = identical(row.names(model.frame(first)), row.names(panel$rows)[reference$rows]),
    least = min(ratios), most = max(ratios), sandwich = min(reference$sandwich / reference$errors),
    refits = max(0, refits), seconds = seconds / 10,
    warned = toString(unique(warned))
  )
}

options(width = 150L)
print(do.call(rbind, unname(Map(compare, panels, names(panels)))), digits = 3L)
