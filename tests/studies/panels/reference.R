# Usage: Rscript reference.R FOLDER. For each panel that has none yet: fixest's fit, and the errors
# of an ordinary bootstrap that refits the effects, or for two ways those of V1 + V2 - V12.
folder <- commandArgs(TRUE)[[1L]]
panels <- readRDS(file.path(folder, "panels.rds"))
fixest::setFixest_notes(FALSE)
fixest::setFixest_nthreads(1L)
resamples <- 4000L

fit <- function(panel, rows, ...) {
  formula <- as.formula(panel$formula)
  if (panel$family == "gaussian") {
    return(fixest::feols(formula, rows, fixef.rm = "none", warn = FALSE, ...))
  }
  fixest::feglm(formula, rows, family = panel$family, warn = FALSE, ...)
}

refit <- function(k, panel, rows, ids, full) {
  set.seed(k)
  rows$times <- tabulate(sample.int(max(ids), replace = TRUE), max(ids))[ids]
  found <- tryCatch(
    coef(fit(panel, rows[rows$times > 0L, ], weights = ~times)),
    error = function(error) NA * coef(full)
  )
  found[names(coef(full))]
}

reference <- function(panel) {
  tight <- if (panel$family != "gaussian") list(glm.tol = 1e-12, glm.iter = 100L)
  full <- do.call(
    fit, c(list(panel, panel$rows, fixef.tol = 1e-11, cluster = panel$cluster), tight)
  )
  plain <- fixest::ssc(K.adj = FALSE, G.adj = FALSE)
  sandwich <- fixest::se(full, cluster = panel$rows[panel$cluster], ssc = plain)
  rows <- panel$rows[fixest::obs(full), ]
  ids <- as.integer(factor(rows[[panel$cluster[[1L]]]]))
  errors <- if (length(panel$cluster) == 2L) {
    sandwich
  } else {
    refits <- parallel::mclapply(seq_len(resamples), refit, panel, rows, ids, full, mc.cores = 2L)
    refits <- do.call(rbind, refits)
    stopifnot(mean(is.na(refits)) < 0.01)
    apply(refits, 2L, sd, na.rm = TRUE)
  }
  list(estimate = coef(full), rows = fixest::obs(full), errors = c(errors), sandwich = c(sandwich))
}

for (name in names(panels)) {
  path <- file.path(folder, paste0(make.names(name), ".rds"))
  if (!file.exists(path)) saveRDS(reference(panels[[name]]), path)
}
