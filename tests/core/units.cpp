#include "sampling/units.h"

#include <doctest/doctest.h>

using namespace blb;

TEST_CASE("each row gets its cluster's value, also where some clusters have no rows") {
  const Units units{filled(5, 1), {0, 0, 2, 2, 3}, {}};
  CHECK(arma::all(units.for_rows({1, 2, 3, 4, 5}) == vec{3, 3, 5}));
  const Units early{filled(4, 1), {0, 0, 2, 5}, {}};
  CHECK(arma::all(early.for_rows({1, 2, 3, 4}) == vec{3, 3, 4, 4, 4}));
}
