// An estimator that the library knows nothing of, written as docs/architecture.md says. It fits
// y = slope * time + normal noise, where time is an extra column. Its entries are the slope and the
// log of the noise's scale, so each row has two scores.
#pragma once

#include "estimators/estimator.h"
#include "solvers/chord.h"
#include "support/registry.h"

namespace scaled_slope {

using namespace blb;

inline mat row_scores(const Block& block, const vec& at) {
  const vec residual = block.response - at[0] * block.extras;
  const double precision = std::exp(-2 * at[1]);
  return arma::join_rows(precision * residual % block.extras,
                         precision * arma::square(residual) - 1);
}

inline void add_terms(const Block& block, const vec& weights, const vec& at, Totals& totals) {
  const mat score = row_scores(block, at);
  totals.sum(0, 1) += arma::dot(weights, score.col(1) + 1 + 2 * at[1]);
  totals.sum(1, 2) += score.t() * weights;
  totals.sum(2, 2) += vec{std::exp(-2 * at[1]) * arma::dot(weights, arma::square(block.extras)),
                          2 * arma::accu(weights)};
}

// Its Hessian is the expected one, which is diagonal, and at the solution is the observed one too.
inline Evaluation evaluation_of(Totals totals) {
  Evaluation at;
  at.objective = totals.sum(0, 1)[0];
  at.gradient = totals.sum(1, 2);
  at.hessian = arma::diagmat(totals.sum(2, 2));
  at.dispersion = 1;
  at.magnitude = at.hessian(1, 1);
  return at;
}

struct Terms : Pass {
  vec at;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const override {
    add_terms(scanned.block, scanned.block.weight, at, totals);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.at);
  }
};

struct RowInfluence : Influence {
  WarmStart fit;

  mat of(const Block& block, Workspace& /*work*/) const override {
    return row_scores(block, fit.parameters) * fit.inverse;
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.fit);
  }
};

class Fit : public SubsetFit {
 public:
  explicit Fit(const SubsetData& data) : SubsetFit(data) {
    data.for_each_block(
        [&](Block& block, uword /*first*/) { blocks_.push_back(std::move(block)); });
    const Solution solution = newton(objective(data.row_weights()), {}, filled(2, 0), {});
    own_ = {solution.parameters, solution.factor.inverse()};
  }

  WarmStart warm_start() const override { return own_; }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    ChordProblems problems;
    problems.updates = [&](const mat& steps, const uvec& resamples) -> mat {
      mat gradients(arma::size(steps));
      for (uword i = 0; i < resamples.n_elem; ++i) {
        gradients.col(i) =
            objective(counts.col(resamples[i]))({own_.parameters + steps.col(i)}).gradient;
      }
      return own_.inverse * gradients;
    };
    problems.size = [&](const vec& step, uword /*resample*/) {
      return arma::norm(step / arma::sqrt(own_.inverse.diag()));
    };
    const uvec all = index_range(0, counts.n_cols);
    mat steps = problems.updates(mat(2, all.n_elem, arma::fill::zeros), all);
    const std::vector<bool> converged = chord(problems, {all.begin(), all.end()}, steps);
    Estimates estimates{steps.each_col() + own_.parameters, {}, {}};
    for (const uword k : all) {
      if (converged[k]) continue;
      estimates.values.col(k) =
          newton(objective(counts.col(k)), {}, own_.parameters, {}).parameters;
    }
    return estimates;
  }

 private:
  Objective objective(const vec& counts) const {
    return [this, counts](const Request& request) {
      Totals totals;
      for (uword k = 0; k < blocks_.size(); ++k) {
        add_terms(blocks_[k], counts.subvec(k * kBlockRows, arma::size(blocks_[k].weight)),
                  request.parameters, totals);
      }
      return evaluation_of(totals);
    };
  }

  Blocks blocks_;
  WarmStart own_;
};

struct Model : Estimator {
  std::vector<std::string> entry_names(const Schema& schema) const override {
    if (schema.extras.size() != 1 || !schema.extra("time")) fail(Fault::kArgument, "give one time");
    return {"slope", "log scale"};
  }

  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override {
    return std::make_unique<Fit>(data);
  }

  Capabilities capabilities() const override { return {true, true}; }

  FullFit fit_full_data(const FullData& data) const override {
    const Objective objective = [&](const Request& request) {
      Terms pass;
      pass.at = request.parameters;
      return evaluation_of(data.reduce(pass));
    };
    const WarmStart pilot = data.pilot(std::make_shared<Model>(), pilot_size(data.rows, 2).value());
    const Solution solution =
        newton_from_pilot(objective, {}, pilot, static_cast<double>(data.rows));
    auto influence = std::make_shared<RowInfluence>();
    influence->fit = {solution.parameters, objective({solution.parameters}).hessian.i()};
    FullFit fit;
    fit.estimate = solution.parameters;
    fit.influence = influence;
    return fit;
  }

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

inline void register_scaled_slope(Registry& classes) {
  classes.add<Model>("scaled slope");
  classes.add<Terms>("scaled slope terms");
  classes.add<RowInfluence>("scaled slope influence");
}

}  // namespace scaled_slope
