# The peers that Debian lacks. marginaleffects is scaled up from a tenth of the rows.

source("common.R")
fixest::setFixest_nthreads(2)
timed("feols", fixest::feols(instrumented, rows, vcov = "hetero"))

tenth <- rows[seq_len(nrow(rows) / 10), ]
invisible(loadNamespace("marginaleffects"))
timed("marginaleffects", marginaleffects::avg_slopes(glm(assignment, binomial, tenth)), 10, 1)
