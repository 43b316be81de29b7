// Estimating equations that the library knows nothing of, written as docs/architecture.md says.
// The mean of y is exp(x'b), where x is correlated with the noise and the extra columns z are not.
// So the scores are z (y - exp(x'b)), and their Jacobian z x' exp(x'b) is not symmetric.
#pragma once

#include <atomic>

#include "mestimation/equation_estimator.h"

namespace instrumented_rate {

using namespace blb;

// For the tests, which count the work.
inline std::atomic<int64_t> scored_rows{0};
inline std::atomic<int64_t> differentiated_rows{0};

struct Rate : Equations {
  std::vector<std::string> names(const Schema& schema) const override {
    if (schema.extras.size() != schema.columns()) {
      fail(Fault::kArgument, "give an instrument for each column");
    }
    return schema.column_names();
  }

  mat scores(const Block& block, const vec& parameters) const override {
    scored_rows += block.rows();
    return block.extras.each_col() % (block.response - arma::exp(block.dense * parameters));
  }

  void add_jacobians(const Block& block, const vec& parameters, const vec& weights,
                     const RowTargets& targets) const override {
    differentiated_rows += block.rows();
    const vec slopes = weights % arma::exp(block.dense * parameters);
    for (uword i = 0; i < block.rows(); ++i) {
      double* cell = targets[i];
      for (uword k = 0; k < parameters.n_elem; ++k) {
        for (uword j = 0; j < parameters.n_elem; ++j) {
          *cell++ += slopes[i] * block.extras.at(i, j) * block.dense.at(i, k);
        }
      }
    }
  }

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

inline SharedEstimator estimator() {
  auto solver = std::make_shared<EquationEstimator>();
  solver->equations = std::make_shared<Rate>();
  return solver;
}

}  // namespace instrumented_rate
