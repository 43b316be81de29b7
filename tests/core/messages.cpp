// What a worker checks of the plans and rows that it is sent.
#include <doctest/doctest.h>

#include "estimators/families.h"
#include "one_worker.h"

using namespace blb;

TEST_CASE("a plan with a sound checksum is still refused if it cannot be carried out") {
  CHECK_THROWS_WITH(through_bytes(Message::of(Plan())), doctest::Contains("message is not valid"));
  CHECK_THROWS_WITH(estimator_classes().named("later"),
                    doctest::Contains("this copy of blb lacks"));
}

TEST_CASE("positions pass over the gaps between shards' row numbers") {
  RowRanges ranges(100, 10, 0);
  ranges.merge({0, 5, 0});
  CHECK(ranges.row_at(4) == 4);
  CHECK(ranges.row_at(5) == 100);
  CHECK(ranges.row_at(14) == 109);
  CHECK_THROWS_WITH(ranges.row_at(15), doctest::Contains("beyond the last row"));
}

TEST_CASE("a uniform subset is never made of too few rows") {
  SamplingRule rule;
  rule.allocate(2, 100, {});
  Sample sample;
  sample.add({});
  CHECK_THROWS_WITH(unit_keys(rule, 0, sample), doctest::Contains("too few rows were drawn"));
}
