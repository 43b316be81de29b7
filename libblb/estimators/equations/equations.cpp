#include "estimators/equations/equations.h"

#include "estimators/equations/resamples.h"

namespace blb {
namespace {

// Looks each row up by its number.
struct SolvedInfluence : Influence {
  std::shared_ptr<const SolvedEquations> solved;

  mat of(const Block& block, Workspace& work) const override {
    return scores(block, work) * solved->root.inverse.t();
  }
  mat scores(const Block& block, Workspace& /*work*/) const override {
    return solved->scores.rows(numbers_of(block)).eval().each_col() % block.weight;
  }
  mat of_scores(mat scores) const override { return solved->root.inverse * scores; }
  // A row that carries a direction alone has no residual.
  vec importance(const Block& block, const vec& variance, Workspace& work) const override {
    return arma::max(Influence::importance(block, variance, work),
                     solved->leverages(numbers_of(block)) % block.weight);
  }

  static uvec numbers_of(const Block& block) {
    uvec numbers(block.rows(), arma::fill::none);
    for (uword i = 0; i < numbers.n_elem; ++i) numbers[i] = static_cast<uword>(block.number(i));
    return numbers;
  }
};

class SolvedTerms final : public EquationTerms {
 public:
  SolvedTerms(std::shared_ptr<const EquationEstimator> known,
              const std::shared_ptr<const Influence>& influence, const FullData& data)
      : known_(std::move(known)), root_(known_->solved->root) {
    const uword size = root_.parameters.n_elem;
    basis_ = {size, size, index_range(0, size)};
    packed = PackedTerms(size);
    plan_rows(influence, safe_errors(filled(size, 0), root_.parameters), data);
    for (uword k = 0; k < kSnapshots; ++k) variance_ += remainder_variance(k, data);
  }

  const Basis& basis() const override { return basis_; }
  const FullRoot& root() const override { return root_; }

  // A cluster's first row brings the terms of all.
  void add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
           Workspace& /*work*/) const override {
    const LabelSums& clusters = known_->solved->clusters;
    for (uword i = 0; i < block.rows(); ++i) {
      if (const std::optional<uword> index = clusters.find(block.number(i)))
        vec(targets[i], width(), false, true) += vec(clusters.sums(*index), width());
    }
  }

  RowChances rows_to_keep(Totals& /*overall*/, double /*unsummed*/) const override {
    return enough_rows(fewest, variance_);
  }

  Divisor divisor(const mat& jacobian, Failures& failures) const override {
    mat inverse = inverse_jacobian(jacobian, root_.jacobian, failures);
    if (inverse.is_empty()) return nullptr;
    return [inverse = std::move(inverse)](const mat& sums) -> mat { return inverse * sums; };
  }

  std::unique_ptr<KeptRows> keep_rows(const SummedSubset& summed, Monitor& monitor,
                                      const vec& errors) const override {
    return keep_equation_rows(*this, *known_, root_, summed, monitor, errors);
  }

 private:
  // What the rows that try snapshot number k would add to a replicate's, if the fewest were kept.
  // The mean of a step and its opposite has no linear term.
  double remainder_variance(uword k, const FullData& data) const {
    std::vector<int64_t> listed;
    for (auto row = static_cast<int64_t>(k); row < data.rows; row += kSnapshots)
      listed.push_back(row);
    if (listed.empty()) return 0;
    const auto numbers = arma::conv_to<uvec>::from(listed);
    const Subset some{Rows(data.schema, *known_->table, std::move(listed)), {}};
    const EquationRows rows(*known_, some, data.monitor);
    const vec weights = rows.weights().is_empty() ? filled(rows.size(), 1) : rows.weights();
    const SolvedEquations& solved = *known_->solved;
    const vec step = snapshots.value().steps.col(k);
    mat left = (rows.scores(root_.parameters + step) + rows.scores(root_.parameters - step)) / 2 -
               solved.scores.rows(numbers).eval().each_col() % weights;
    left(arma::find_nonfinite(left)).zeros();
    return arma::dot(largest_squares(left * root_.inverse.t(), snapshots.value().precision),
                     sampling_variances(fewest, solved.leverages(numbers) % weights));
  }

  std::shared_ptr<const EquationEstimator> known_;
  const EquationRoot& root_;
  Basis basis_;
  double variance_ = 0;
};

}  // namespace

std::unique_ptr<SubsetFit> EquationEstimator::fit_subset(const SubsetData& data) const {
  return fit_equation_subset(*this, solved->root, data);
}

Traits EquationEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  offered.concurrency = concurrency();
  offered.not_by_groups = "equations take groups as parameters";
  offered.remedies.unconverged = "Look for a parameter that few rows determine";
  return offered;
}

FullFit EquationEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  if (!data.estimating)
    fail(Fault::kArgument, "equations are resampled from their root, so it cannot be skipped");
  auto known = std::make_shared<EquationEstimator>(*this);
  known->solved = std::make_shared<SolvedEquations>(solve_equations(*this, *table, data));
  const EquationRoot& root = known->solved->root;
  FullFit fit;
  fit.estimate = root.parameters + root.last_step;
  fit.assess = [known](const FullData& clustered) {
    auto influence = std::make_shared<SolvedInfluence>();
    influence->solved = known->solved;
    Assessment found;
    found.for_subsets = known;
    found.influence = influence;
    if (known->solved->clusters.size() > 0)
      found.cluster_terms = std::make_shared<SolvedTerms>(known, influence, clustered);
    return found;
  };
  return fit;
}

}  // namespace blb
