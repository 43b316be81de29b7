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

}  // namespace host
