#include "data/label_index.h"

#include <doctest/doctest.h>

#include <map>

using namespace blb;

TEST_CASE("labels keep their numbers as the index grows, and turns from a table to a hash") {
  LabelIndex index;
  std::map<int64_t, size_t> expected;
  CHECK_FALSE(index.find(0));
  for (const int64_t step : {int64_t{1}, int64_t{37}, int64_t{-5}, INT64_MAX / 3000}) {
    for (int64_t k = 0; k < 3000; ++k) {
      const int64_t label = k * step;
      REQUIRE(index.find(label).has_value() == (expected.count(label) == 1));
      if (expected.emplace(label, expected.size()).second) index.add(label);
    }
    for (const auto& [label, number] : expected) REQUIRE(index.find(label) == number);
    for (const int64_t absent : {INT64_MIN, int64_t{-1}, INT64_MAX})
      CHECK_FALSE(index.find(absent));
  }
}
