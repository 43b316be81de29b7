# NIST's least-squares problems with certified answers: see fixtures/nist/README.md.

read_nist <- function(name) read.csv(testthat::test_path("fixtures", "nist", paste0(name, ".csv")))

degrees <- c(Norris = 1, Pontius = 2, Filip = 10, setNames(rep(5, 5), paste0("Wampler", 1:5)))

for (set in c(names(degrees), "Longley", "NoInt1", "NoInt2")) {
  test_that(paste("NIST", set, "has as many correct digits as lm(), less one"), {
    certified <- read_nist("certified")
    truth <- certified$estimate[certified$dataset == set]
    rows <- read_nist(tolower(set))
    formula <- switch(set,
      Longley = y ~ .,
      NoInt1 = ,
      NoInt2 = y ~ x - 1,
      y ~ poly(x, degrees[[set]], raw = TRUE)
    )
    # The certified values have 15 digits. An aliased coefficient has none.
    digits <- function(fit) {
      errors <- abs(coef(fit) / truth - 1)
      if (anyNA(errors)) 0 else min(15, -log10(errors))
    }
    fit <- quietly(blb(formula, rows, s = 2, r = 20, seed = 1))
    expect_length(truth, length(coef(fit)))
    expect_gte(digits(fit), digits(lm(formula, rows)) - 1)
    # glm()'s tolerance keeps every column of Filip, where lm()'s drops one.
    expect_false(anyNA(coef(fit)))
    expect_gte(digits(fit), digits(glm(formula, data = rows)) - 1)
  })
}
