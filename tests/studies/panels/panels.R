# Usage: Rscript panels.R FOLDER. Writes the panels there: real ones, and then simulated ones.
folder <- commandArgs(TRUE)[[1L]]
real <- new.env()
load(file.path(folder, "fixest.RData"), real)
utils::data("PetersenCL", "InstInnovation", package = "sandwich", envir = real)
utils::data("Guns", "PSID7682", "Fatalities", "CigarettesSW", package = "AER", envir = real)

# Workers are seen `periods` times, and move with this chance, mostly to the large firms.
workers <- function(count, firms, periods, moving) {
  employer <- function(n) sample.int(firms, n, TRUE, prob = seq_len(firms)^-0.5)
  firm <- matrix(employer(count), count, periods)
  for (t in seq_len(periods)[-1L]) {
    firm[, t] <- ifelse(runif(count) < moving, employer(count), firm[, t - 1L])
  }
  rows <- data.frame(worker = c(row(firm)), year = c(col(firm)), firm = c(firm))
  effects <- rnorm(count, sd = 0.5)[rows$worker] + rnorm(firms, sd = 0.3)[rows$firm]
  rows$x <- rnorm(nrow(rows)) + effects
  rows$z <- rexp(nrow(rows)) + rnorm(firms)[rows$firm]
  mean <- 0.2 * rows$x + 0.1 * rows$z + effects
  rows$wage <- mean + rt(nrow(rows), 6) * (0.3 + 0.2 * abs(rows$x))
  rows$count <- rnbinom(nrow(rows), 3, mu = exp(mean))
  rows$event <- rbinom(nrow(rows), 1L, plogis(mean))
  rows
}

# People in states of unequal sizes, some of which are treated from the sixth year on.
states <- function(n, count, treated) {
  rows <- data.frame(state = sample.int(count, n, TRUE, rlnorm(count, sdlog = 0.6)))
  rows$year <- sample.int(10L, n, TRUE)
  walks <- apply(matrix(rnorm(10L * count, sd = 0.1), 10L), 2L, cumsum)
  shock <- walks[cbind(rows$year, rows$state)]
  rows$treated <- as.numeric(rows$state <= treated & rows$year > 5L)
  rows$x <- rlnorm(n, sdlog = 0.7)
  rows$y <- 0.2 * rows$treated + 0.1 * rows$x + shock + rnorm(n)
  rows$event <- rbinom(n, 1L, plogis(0.2 * rows$treated + 0.1 * rows$x + shock - 1))
  rows
}

panel <- function(rows, formula, cluster, family = "gaussian") {
  list(rows = rows, formula = formula, cluster = cluster, family = family)
}
set.seed(1)
cigarettes <- transform(
  real$CigarettesSW, price = log(price / cpi), tax = tax / cpi, sales = (taxs - tax) / cpi
)
trade <- transform(real$trade, pair = paste(Origin, Destination))
saveRDS(file = file.path(folder, "panels.rds"), list(
  "trade by origin" = panel(
    trade, "Euros ~ log(dist_km) | Origin + Destination + Product + Year", "Origin", "poisson"
  ),
  "trade by pair" = panel(
    trade, "Euros ~ log(dist_km) | Origin^Year + Destination^Year", "pair", "poisson"
  ),
  "trade, two ways" = panel(
    trade, "Euros ~ log(dist_km) | Origin + Destination + Product + Year",
    c("Origin", "Destination"), "poisson"
  ),
  citations = panel(
    real$InstInnovation,
    "cites ~ institutions + log(capital / employment) + log(sales) | industry + year",
    "company", "poisson"
  ),
  Petersen = panel(real$PetersenCL, "y ~ x | firm + year", "firm"),
  "Petersen, two ways" = panel(real$PetersenCL, "y ~ x", c("firm", "year")),
  guns = panel(real$Guns, "log(violent) ~ law + log(income) + male | state + year", "state"),
  "road deaths" = panel(
    real$Fatalities, "fatal ~ beertax + unemp + offset(log(pop)) | state + year", "state", "poisson"
  ),
  wages = panel(real$PSID7682, "log(wage) ~ weeks + union + I(experience^2) | id + year", "id"),
  cigarettes = panel(
    cigarettes, "log(packs) ~ log(income) | state + year | price ~ tax + sales", "state"
  ),
  staggered = panel(real$base_stagg, "y ~ x1 + treatment_effect_true | id + year", "id"),
  "workers, 2 years, 10% move" = panel(
    workers(5000, 1000, 2, 0.1), "wage ~ x + z | worker + firm", "worker"
  ),
  "workers, 3 years, 30% move" = panel(
    workers(4000, 2000, 3, 0.3), "wage ~ x + z | worker + firm", "worker"
  ),
  "workers by firm" = panel(workers(3000, 500, 4, 0.2), "wage ~ x + z | worker + firm", "firm"),
  "workers, few firms" = panel(
    workers(3000, 250, 4, 0.5), "wage ~ x + z | worker + firm + year", "worker"
  ),
  "workers' counts" = panel(
    workers(800, 100, 5, 0.4), "count ~ x + z | worker + firm", "worker", "poisson"
  ),
  "workers' events" = panel(
    workers(1500, 100, 8, 0.3), "event ~ x + z | worker + firm", "worker", "binomial"
  ),
  "50 states, half treated" = panel(
    states(30000, 50, 25), "y ~ treated + x | state + year", "state"
  ),
  "40 states, 8 treated" = panel(
    states(20000, 40, 8), "event ~ treated + x | state + year", "state", "binomial"
  )
))
