#include "estimators/quantile_regression/simplex.h"

#include <doctest/doctest.h>

#include "random.h"
#include "support/error.h"

using namespace blb;

TEST_CASE("a large simplex search ends when its run is cancelled") {
  constexpr uword kRows = 2000;
  constexpr uword kColumns = 20;
  Hinges hinges{mat(Random(1).values(kRows * kColumns, -1, 1).data(), kRows, kColumns),
                vec(Random(2).values(kRows, -1, 1)),
                {},
                filled(kRows, 1),
                {}};
  hinges.side = arma::sign(hinges.residual);
  hinges.gradient = hinges.x.t() * hinges.side / 2;
  Monitor monitor;
  CHECK(simplex(hinges, 1e-9, monitor).found);
  monitor.stop();
  CHECK_THROWS_AS(simplex(hinges, 1e-9, monitor), Error);
}
