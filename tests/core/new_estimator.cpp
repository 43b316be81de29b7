// An estimator from outside the library that offers only what is required.
#include <doctest/doctest.h>

#include "random.h"
#include "results/measures.h"
#include "run/run.h"

using namespace blb;

namespace {

struct TotalTime : Estimator {
  struct Fit : SubsetFit {
    using SubsetFit::SubsetFit;
    Estimates resample(const mat& counts, bool /*with_errors*/) const override {
      Estimates totals{mat(1, counts.n_cols, arma::fill::zeros), {}, {}};
      data_.for_each_block([&](const Block& block, uword first) {
        totals.values += block.extras.t() * counts.rows(first, first + block.rows() - 1);
      });
      return totals;
    }
  };

  std::vector<std::string> entry_names(const Schema& /*schema*/) const override {
    return {"total"};
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override {
    return std::make_unique<Fit>(data);
  }
};

}  // namespace

TEST_CASE("an estimator needs no more than an estimate on weighted rows") {
  Random random(1);
  vec time(4000);
  time.imbue([&] { return random.between(1, 2); });
  Table table(static_cast<int64_t>(time.n_elem));
  table.add_extra("time", time.memptr());
  const Result result = run(&table, std::make_shared<TotalTime>(), {});
  CHECK(result.sampling == Sampling::kUniform);
  CHECK(result.full_estimate()[0] == doctest::Approx(arma::accu(time)));
  const double error = arma::stddev(time) * std::sqrt(time.n_elem);
  CHECK(std::abs(standard_errors(result)[0] / error - 1) < kRareZ * monte_carlo_error(result)[0]);
}
