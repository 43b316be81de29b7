#include "mestimation/equation_estimator.h"

#include "mestimation/plain_rows.h"
#include "mestimation/root.h"

namespace blb {
namespace {

struct EquationPass : Pass {
  std::shared_ptr<const Equations> equations;
  vec parameters;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const override {
    Linearised(totals, parameters.n_elem)
        .add(*equations, scanned.block, parameters, filled(scanned.block.rows(), 1));
  }
  uword summed_values(const Schema& /*schema*/) const override {
    return 2 * parameters.n_elem * parameters.n_elem;
  }
  void validate(const Schema& schema) const override {
    require_intact(equations && equations->names(schema).size() == parameters.n_elem);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.equations, self.parameters);
  }
};

struct EquationInfluence : Influence {
  std::shared_ptr<const Equations> equations;
  FullRoot root;

  mat of(const Block& block, Workspace& work) const override {
    return scores(block, work) * root.inverse.t();
  }
  mat scores(const Block& block, Workspace& /*work*/) const override {
    return equations->weighted_scores(block, root.parameters);
  }
  mat of_scores(mat scores) const override { return root.inverse * scores; }
  // A row that carries a direction alone has no residual.
  vec importance(const Block& block, const vec& variance, Workspace& work) const override {
    return arma::max(Influence::importance(block, variance, work),
                     equations->leverages(block, root));
  }
  void validate(const Schema& schema, uword entries) const override {
    require_intact(equations && equations->names(schema).size() == entries);
    root.validate(entries);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.equations, self.root);
  }
};

struct PlainTerms : EquationTerms {
  EquationInfluence full;
  Basis parameters;

  const Basis& basis() const override { return parameters; }
  const FullRoot& root() const override { return full.root; }

  void add_packed(const Block& block, const vec& weights, const RowTargets& targets,
                  Workspace& /*work*/) const override {
    const mat terms = arma::join_cols(full.equations->weighted_scores(block, root().parameters).t(),
                                      full.equations->row_jacobians(block, root().parameters));
    for (uword i = 0; i < block.rows(); ++i) {
      vec(targets[i], terms.n_rows, false, true) += weights[i] * terms.col(i);
    }
  }

  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override {
    add_packed(block, filled(block.rows(), 1), targets, work);
    if (overall == nullptr) return;
    const Equations& equations = *full.equations;
    const mat scores = full.scores(block, work);
    const mat jacobians = equations.row_jacobians(block, root().parameters).t();
    const mat to_errors = (root().inverse.each_col() % snapshots.value().precision).t();
    const vec chances = arma::clamp(fewest.importance_scale * equations.leverages(block, root()),
                                    std::min(fewest.chance, 1.0), 1);
    for (uword k = 0; k < kSnapshots; ++k) {
      const vec step = snapshots.value().steps.col(k);
      mat left = equations.weighted_scores(block, root().parameters + step) - scores;
      for (uword j = 0; j < step.n_elem; ++j)
        left += step[j] * jacobians.cols(j * step.n_elem, (j + 1) * step.n_elem - 1);
      remainder_products (*overall)(k, k) +=
          arma::dot(arma::max(arma::square(left * to_errors), 1), 1 / chances - 1);
    }
  }

  Divisor divisor(const mat& jacobian, Failures& failures) const override {
    mat inverse = inverse_jacobian(jacobian, root().jacobian, failures);
    if (inverse.is_empty()) return nullptr;
    return [inverse = std::move(inverse)](const mat& sums) -> mat { return inverse * sums; };
  }

  std::unique_ptr<KeptRows> keep_rows(const SummedSubset& summed, Monitor& monitor,
                                      const vec& errors) const override {
    return keep_plain_rows(*this, *full.equations, summed, monitor, errors);
  }

  void validate(const Schema& schema) const override {
    full.validate(schema, packed.size);
    require_intact(!packed.symmetric && !corrected && snapshots);
    EquationTerms::validate(schema);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    EquationTerms::fields(self, archive);
    archive(self.full, self.parameters);
  }
};

Assessment assess_equations(const EquationInfluence& influence, const FullData& data) {
  const uword size = influence.root.parameters.n_elem;
  Assessment found;
  found.influence = std::make_shared<EquationInfluence>(influence);
  auto known = std::make_shared<EquationEstimator>();
  known->equations = influence.equations;
  known->root = influence.root;
  found.for_subsets = std::move(known);
  auto terms = std::make_shared<PlainTerms>();
  terms->packed = PackedTerms(size);
  if (!data.cluster_sums_pay(terms->width(), true)) return found;
  terms->full = influence;
  terms->parameters = {size, size, index_range(0, size)};
  terms->plan_rows(found.influence, rounding_errors(influence.root.parameters), data);
  found.cluster_terms = std::move(terms);
  return found;
}

}  // namespace

void register_equations(Registry& classes) {
  classes.add<ScoreSketch>("score sketch");
  classes.add<EquationEstimator>("equations");
  classes.add<EquationPass>("equation sums");
  classes.add<EquationInfluence>("equation influence");
  classes.add<PlainTerms>("equation cluster terms");
}

std::unique_ptr<SubsetFit> EquationEstimator::fit_subset(const SubsetData& data) const {
  return fit_plain_subset(*equations, root, data);
}

Traits EquationEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  return offered;
}

FullFit EquationEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  if (!data.estimating) return fit;
  const uword size = entry_names(data.schema).size();
  const auto at = [&](const vec& parameters) {
    EquationPass pass;
    pass.equations = equations;
    pass.parameters = parameters;
    return data.reduce(pass);
  };
  const vec pilot = data.pilot_for(std::make_shared<EquationEstimator>(*this), size).parameters;
  EquationInfluence influence;
  influence.equations = equations;
  influence.root = find_root(at, nullptr, pilot.is_empty() ? filled(size, 0) : pilot, {});
  fit.estimate = influence.root.parameters;
  fit.failures = influence.root.failures;
  // A subset's Jacobian must cancel that of the rows which it has all of, so it is taken there too.
  if (!influence.root.last_step.is_empty()) influence.root.parameters -= influence.root.last_step;
  for (uword j = 0; j < size; ++j) {
    if (fit.failures[j] == Failure::kRankDeficient) (*fit.estimate)[j] = kNaN;
  }
  fit.assess = [influence](const FullData& clustered) {
    if (influence.root.failures.front() != Failure::kUnconverged)
      return assess_equations(influence, clustered);
    Assessment none;
    none.why_no_influence = "the full-data fit did not converge";
    return none;
  };
  return fit;
}

void EquationEstimator::validate(const Schema& schema) const {
  require_intact(equations != nullptr);
  if (root) root->validate(entry_names(schema).size());
}

}  // namespace blb
