# No test may rest on an unseeded draw. A fit's `seed`, withr::local_seed() and withr::with_seed()
# all leave R's generator as it was, so a test fails if it, or the code before it, has moved that.

undrawn <- withr::with_seed(1, .Random.seed)
rewind_generator <- function() assign(".Random.seed", undrawn, globalenv())
rewind_generator()

expect_no_unseeded_draw <- function() {
  if (!identical(get0(".Random.seed", globalenv()), undrawn)) {
    testthat::fail("A draw was unseeded. Give `seed`, or call withr::local_seed().")
  }
}

test_that <- function(desc, code) {
  on.exit(rewind_generator())
  guarded <- bquote({
    local(.(substitute(code)))
    expect_no_unseeded_draw()
  })
  eval(as.call(list(quote(testthat::test_that), desc, guarded)), parent.frame())
}
