// Large clusters, whose sums stand for their rows.
#include "checks.h"

namespace host {

TEST_CASE("clusters' sums give the same result from every kind of source, and on any threads") {
  Rows rows(20000, BLB_BINOMIAL);
  // All are large; or a few are, and subsets hold a part of the many small ones.
  for (const int64_t small_from : {rows.n, rows.n / 2}) {
    CAPTURE(small_from);
    rows.clusters.clear();
    for (int64_t i = 0; i < rows.n; ++i) rows.clusters.push_back(i < small_from ? i % 12 : i / 2);
    for (const Estimator& estimator : {glm(BLB_BINOMIAL), glm(BLB_GAUSSIAN)}) {
      const Options options = options_for(3, 10, 1);
      ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_INFLUENCE));
      const Result expected = run(rows.model(), estimator, options);
      check_identical(run(rows.model(), estimator, options_for(3, 10, 3)), expected);
      Chunks chunks(rows, 7000);
      Shards shards(rows, {0, 4500, 4500, rows.n});
      shards.draws = [](Shards::Messages& parts) { std::reverse(parts.begin(), parts.end()); };
      for (const Source& source : {chunks.source(), shards.source()}) {
        // Single precision may round another way.
        check_close(contents(run(source, estimator, options)), contents(expected), 1e-5);
      }
    }
  }
}

// The address sanitiser watches this too.
TEST_CASE("a subset may have more clusters than the rows that it keeps") {
  Rows rows(20000, BLB_BINOMIAL);
  for (int64_t i = 0; i < rows.n; ++i) rows.clusters.push_back(i < 12000 ? i % 12 : i);
  const auto errors = [&](blb_sampling sampling) {
    const Options options = options_for(1, 5, 1);  // too few resamples to be matched
    ok(blb_options_set_b(options.get(), 8012));
    ok(blb_options_set_sampling(options.get(), sampling));
    const Result result = run(rows.model(), glm(BLB_BINOMIAL), options);
    return contents(result).at("array" + std::to_string(BLB_STANDARD_ERROR));
  };
  const Values summed = errors(BLB_SAMPLING_INFLUENCE);
  const Values exact = errors(BLB_SAMPLING_UNIFORM);
  for (size_t j = 0; j < exact.size(); ++j) CHECK(std::abs(summed[j] / exact[j] - 1) < 0.01);
}

}  // namespace host
