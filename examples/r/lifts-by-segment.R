# An experiment's read-out from a Parquet folder: the lift of each metric in each segment. Users are
# randomised, and have several sessions each, so they are the clusters. It needs arrow and broom.
library(blb)

# Made-up sessions. The variant raises revenue by 10% on mobile, and changes nothing else.
set.seed(1)
user <- sample.int(60000, 240000, replace = TRUE)
sessions <- data.frame(
  user = paste0("u", user), arm = ifelse(user %% 2 == 0, "control", "variant"),
  segment = c("desktop", "mobile", "tablet")[user %% 3 + 1]
)
habit <- rgamma(60000, 4, 4)[user]
gain <- 1 + 0.1 * (sessions$arm == "variant" & sessions$segment == "mobile")
sessions$revenue <- rgamma(240000, 2) * 10 * habit * gain
sessions$clicks <- rpois(240000, 3 * habit)
folder <- tempfile("sessions")
arrow::write_dataset(sessions, folder, partitioning = "segment")

lifts <- blb_parquet(folder) |>
  blb_stat("mean", by = ~ segment + arm, cluster = ~user, seed = 1) |>
  blb_compare("lift", reference = "control", within = ~segment)
report <- broom::tidy(lifts, conf.int = TRUE)
print(report[c("segment", "metric", "estimate", "conf.low", "conf.high", "p.value")])
plot(lifts)
