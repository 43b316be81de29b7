# A GLM for each group.

each_glm <- function(formula, rows, by, ...) {
  unlist(lapply(split(rows, by), function(own) coef(glm(formula, data = own, ...))))
}

test_that("each group gets glm()'s coefficients, under its name", {
  rows <- example_rows()
  rows$x[1:7] <- NA
  rows$g[8] <- NA
  fit <- small_fit(count ~ x + f + offset(log(z)), rows, family = poisson, by = ~g)
  reference <- each_glm(count ~ x + f + offset(log(z)), rows, rows$g, family = poisson)
  expect_equal(coef(fit), setNames(reference, sub(".", ":", names(reference), fixed = TRUE)))
  expect_equal(nobs(fit), 1992)
  expect_output(print(summary(fit)), "v:fc.*Family: poisson.*8 rows dropped")
  dotted <- small_fit(y ~ ., rows[c("y", "z", "g")], by = ~g)
  expect_equal(unname(coef(dotted)), unname(each_glm(y ~ z, rows, rows$g)))
  expect_identical(vcov(small_fit(y ~ z, rows, by = rows$g)), vcov(dotted))
  expect_true(all(is.finite(confint(fit, type = "studentized"))))
})

test_that("the joint covariance is the sandwich of the interacted model, across shared clusters", {
  rows <- example_rows(30000)
  rows$site <- factor(rep_len(c(1:2, rep(3, 17), 1), 30000))
  for (size in c(1, 6, 100)) {
    rows$id <- (seq_len(30000) - 1) %/% size
    rows$outcome <- rows$y + withr::with_seed(2, rnorm(30000))[rows$id + 1]
    rows$high <- rows$outcome > 0
    for (model in list(c(outcome ~ x, gaussian), c(high ~ x, binomial))) {
      fit <- blb(model[[1]], rows, family = model[[2]], by = ~site, cluster = if (size > 1) ~id,
                 seed = 1)
      joint <- glm(update(model[[1]], ~ 0 + site + site:x), model[[2]], rows)
      reference <- sandwich::vcovCL(joint, rows$id, type = "HC0", cadjust = FALSE)
      reference <- reference[c(1, 4, 2, 5, 3, 6), c(1, 4, 2, 5, 3, 6)]
      expect_near(standard_errors(fit), sqrt(diag(reference)), noise_of(2000) / 2)
      gaps <- cbind(-rbind(diag(2), diag(2)), diag(4))
      expect_near(standard_errors(blb_compare(fit)), sqrt(diag(gaps %*% reference %*% t(gaps))),
                  noise_of(2000) / 2)
    }
  }
  expect_named(coef(blb_compare(fit))[1:2], c("2 - 1:(Intercept)", "2 - 1:x"))
})

test_that("a source gives the same models, with a group that only its last chunk has", {
  rows <- source_rows()
  reference <- small_fit(event ~ x + g, rows, family = binomial, by = ~f)
  for (source in list(in_chunks(rows), blb_csv(write_rows(rows)))) {
    expect_same_fit(small_fit(event ~ x + g, source, family = binomial, by = ~f), reference)
  }
  rows$k <- ifelse(rows$z > 2, 10, 9)
  expect_same_fit(small_fit(y ~ x, in_chunks(rows), by = ~k), small_fit(y ~ x, rows, by = ~k))
})

test_that("a group's own trouble is named, and leaves the others alone", {
  rows <- example_rows()
  rows$event[rows$g == "v"] <- rows$x[rows$g == "v"] > 0
  fit <- with_warnings(blb(event ~ x, rows, family = binomial, by = ~g, s = 3, r = 30, seed = 1))
  expect_flagged <- function(kind, term) expect_true(term %in% attr(fit, "warned")[[kind]]$terms)
  expect_flagged("separation", "v:x")
  expect_true(all(is.finite(standard_errors(fit)[1:2])))

  lacking <- function(level) rows[rows$g == "u" | rows$f != level, ]
  fit <- expect_silent(blb(y ~ f, lacking("c"), by = ~g, seed = 1))
  expect_equal(names(which(is.na(coef(fit)))), "v:fc")
  fit <- with_warnings(blb(y ~ f, lacking("a"), by = ~g, seed = 1))
  expect_flagged("aliased", "v:fb")
  fit <- with_warnings(blb_compare(fit))
  expect_flagged("aliased", "v - u:fb")
})

test_that("what groups cannot take is refused", {
  rows <- example_rows()
  expect_error(small_fit(y ~ x | f, rows, by = ~g), "absorbed effects cannot be run by groups")
  expect_error(small_fit(count ~ x, rows, family = quasi("log", "mu"), by = ~g), "`by` needs")
  expect_error(predict(small_fit(y ~ x, rows, by = ~g)), "without `by`")
})
