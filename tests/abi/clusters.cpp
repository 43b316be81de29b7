// The labels of clusters; and large clusters, whose sums stand for their rows.
#include <set>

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

TEST_CASE("a result depends only on which labels are equal") {
  Rows rows(6000, BLB_BINOMIAL);
  for (int64_t i = 0; i < rows.n; ++i) {
    rows.clusters.push_back(i * 7 % 1500);
    rows.strata.push_back(rows.clusters.back() % 4);
  }
  const Result expected = run(rows.model(), glm(BLB_BINOMIAL), options_for(3, 10));
  for (int64_t& label : rows.clusters) label = -label * 1000003;
  for (int64_t& label : rows.strata) label = 9 - label;
  check_identical(run(rows.model(), glm(BLB_BINOMIAL), options_for(3, 10)), expected);
  Chunks chunks(rows, 700);
  Shards shards(rows, {0, 450, 1000, rows.n});
  for (const Source& source : {chunks.source(), shards.source()}) {
    check_close(contents(run(source, glm(BLB_BINOMIAL), options_for(3, 10))), contents(expected),
                1e-5);
  }
}

TEST_CASE("texts that differ in any byte or in their length get different labels") {
  const std::string bytes = std::string(18, 'a') + "b" + std::string(2, '\0');
  std::set<std::string> texts;
  std::set<int64_t> labels;
  for (size_t first = 0; first <= bytes.size(); ++first) {
    for (size_t end = first; end <= bytes.size(); ++end) {
      const int64_t starts[] = {static_cast<int64_t>(first), static_cast<int64_t>(end)};
      int64_t label = 0;
      ok(blb_text_labels(bytes.data(), starts, 1, &label));
      CHECK(texts.insert(bytes.substr(first, end - first)).second == labels.insert(label).second);
    }
  }
}

TEST_CASE("several statistics give the same result from every kind of source") {
  Rows rows(60000, BLB_GAUSSIAN);
  const blb_statistic several[] = {BLB_SUM, BLB_MEDIAN, BLB_SD};
  const Estimator joint =
      create<blb_estimator>(blb_estimator_statistics, several, 3, nullptr, 0, NAN);
  // Rows alone, small clusters and large ones.
  for (const int64_t clusters : {0, 20000, 60}) {
    CAPTURE(clusters);
    rows.clusters.clear();
    for (int64_t i = 0; clusters > 0 && i < rows.n; ++i) rows.clusters.push_back(i % clusters);
    const Result expected = run(rows.model(), joint, options_for(2, 10, 1));
    CHECK(names(expected).back() == "sd(x4)");
    check_identical(run(rows.model(), joint, options_for(2, 10, 3)), expected);
    Shards shards(rows, {0, 4500, rows.n});
    check_close(contents(run(shards.source(), joint, options_for(2, 10))), contents(expected),
                1e-5);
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
