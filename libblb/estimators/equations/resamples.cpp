#include "estimators/equations/resamples.h"

#include "mestimation/row_subset.h"
#include "sampling/counts.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// Lighter units take over 8 to carry a direction, and a resample lacks them all once in 3,000.
constexpr double kCarryingLeverage = 0.12;
// Those that carry one have a leverage of 1 in all, though some may be lighter.
constexpr double kLostLeverage = 0.5;
// A few resamples are stretched until a parameter moves this many standard errors.
constexpr uword kLinearityProbes = 4;
constexpr double kProbedDistance = 2.5;
// If the linear term misses them by less, in root mean square, it leaves a standard error within
// 0.2%, and an interval's ends within the Monte Carlo error of 2,000 resamples.
constexpr double kLargestLinearMiss = 0.05;

// As RowSubset::changes(), from the rows' `own` scores at the centre.
mat changes_over(const EquationRows& rows, const vec& centre, const mat& own, const mat& steps,
                 const mat& counts, const uvec& resamples) {
  mat found(arma::size(steps));
  for (uword i = 0; i < resamples.n_elem; ++i) {
    found.col(i) = counted_sums(rows.scores(centre + steps.col(i)) - own, counts.col(resamples[i]));
  }
  return found;
}

// Returns whether it found a root.
bool solve_alone(const EquationRows& rows, const EquationRoot& centre, const vec& counts,
                 const Anchor* anchor, vec& step, Failures& failures) {
  mat unused;
  const EquationRoot found = RootSearch{rows, counts, anchor, true}.from(centre, unused);
  step = found.parameters - centre.parameters;
  if (found.converged()) step += found.last_step;
  failures = found.failures;
  return found.converged();
}

class CallerSubset final : public RowSubset {
 public:
  CallerSubset(const Equations& equations, const EquationRoot& full, const SubsetData& data)
      : RowSubset(data),
        rows_(equations, data.subset, data.monitor),
        weight_(data.row_weights()),
        basis_(full.parameters.n_elem, full.parameters.n_elem,
               index_range(0, full.parameters.n_elem)),
        root_(full) {
    if (data.drawn_by_influence) {
      scores_ = rows_.scores(root_.parameters);
    } else {
      root_ = RootSearch{rows_, weight_}.from(full, scores_);
    }
    estimate_ = centre_ = root_.parameters;
    failures_ = root_.failures;
    if (!data.resampled || !root_.converged()) return;
    inverse_ = root_.inverse;
    asymptotics_ = sandwich(scores_, inverse_, weight_);
    step_errors_ = safe_errors(arma::square(asymptotics_->error), centre_);
    anchor_ = {centre_, counted_sums(scores_, weight_), arma::zeros(arma::size(inverse_))};
    linear_ = data.drawn_by_influence && data.monitor.shortcuts().allow(Shortcut::kLinearTerm) &&
              is_nearly_linear() && data.monitor.shortcuts().take(Shortcut::kLinearTerm);
    if (!linear_) prepare_chord();
  }

 private:
  const Basis& basis() const override { return basis_; }

  bool is_nearly_linear() const {
    constexpr double kSliver = 1e-3;  // of a step, over which the scores are linear
    const CountSampler sampler(data_.subset.units, CountLaw::kMultinomial);
    vec squares(centre_.n_elem, arma::fill::zeros);
    for (uword probe = 0; probe < kLinearityProbes; ++probe) {
      vec drawn(weight_.n_elem);
      sampler.draw(stream_key(0, Purpose::kRoughness, static_cast<int64_t>(probe)), drawn.memptr());
      drawn -= weight_;
      vec step = inverse_ * scores_.t() * drawn;
      const double stretch = kProbedDistance / arma::abs(step / step_errors_).max();
      if (!std::isfinite(stretch)) return false;
      step *= stretch;
      const vec missed =
          (rows_.scores(centre_ + step) - scores_).t() * (weight_ + stretch * drawn) -
          (rows_.scores(centre_ + kSliver * step) - scores_).t() * weight_ / kSliver;
      squares += arma::square(inverse_ * missed / step_errors_);
      if (!arma::all(squares <= kLinearityProbes * square(kLargestLinearMiss))) return false;
    }
    return true;
  }

  void prepare_chord() {
    const mat directions = root_.directions();
    const mat to_directions =
        arma::solve(arma::trimatl(directions), inverse_, arma::solve_opts::fast);
    vec leverages(weight_.n_elem, arma::fill::zeros);
    const mat own = rows_.jacobian(
        centre_, scores_, weight_, directions,
        [&](uword j, const mat& changes) { leverages += changes * to_directions.row(j).t(); });
    if (data_.drawn_by_influence) anchor_.value().jacobian = root_.jacobian - own;
    const Units& units = data_.subset.units;
    leverages = data_.block * arma::abs(units.summed(leverages));
    const uvec carriers = arma::find(leverages > kCarryingLeverage);
    carriers_ = units.clustered() ? uvec(uvec(units.row_end)(carriers) - 1) : carriers;
    carried_ = leverages(carriers);
    leverages(carriers).zeros();
    contraction_ = 2 * std::sqrt(leverages.max());
  }

  // The subset's Jacobian would hide that a resample has lost a direction.
  Divide start(const mat& counts, std::vector<uword>& started, ResampleFits& fits) const override {
    Divide divide = RowSubset::start(counts, started, fits);
    const mat absent = arma::conv_to<mat>::from(counts.rows(carriers_) == 0);
    started =
        arma::conv_to<std::vector<uword>>::from(arma::find(absent.t() * carried_ < kLostLeverage));
    return divide;
  }

  mat sums(const mat& counts, double& /*flops*/) const override { return scores_.t() * counts; }

  mat changes(const mat& steps, const mat& counts, const uvec& resamples,
              double& /*flops*/) const override {
    return changes_over(rows_, centre_, scores_, steps, counts, resamples);
  }

  bool solve(const double* counts, const Anchor* held, vec& step,
             Failures& failures) const override {
    return solve_alone(rows_, root_, {counts, weight_.n_elem}, held, step, failures);
  }

  vec standard_errors(const vec& parameters, const vec& counts) const override {
    const mat directions = root_.directions();
    if (beyond_.is_empty()) {
      beyond_ = linear_
                    ? mat(root_.jacobian - rows_.jacobian(centre_, scores_, weight_, directions))
                    : anchor_.value().jacobian;
    }
    if (!parameters.is_finite()) return filled(parameters.n_elem, kNaN);
    mat scores = rows_.scores(parameters);
    scores.rows(arma::find(counts == 0)).zeros();
    Failures unused = failures_;
    const mat inverse = inverse_jacobian(
        rows_.jacobian(parameters, scores, counts, directions) + beyond_, root_.jacobian, unused);
    if (inverse.is_empty()) return filled(parameters.n_elem, kNaN);
    return sandwich(scores, inverse, counts).error;
  }

  Asymptotics sandwich(const mat& scores, const mat& inverse, const vec& counts) const {
    return sandwich_of(data_.subset.units, scores * inverse.t(), counts);
  }

  EquationRows rows_;
  vec weight_;  // each row's expected count
  Basis basis_;
  EquationRoot root_;  // the centre
  mat scores_;         // there
  uvec carriers_;      // a row of each unit that carries a direction nearly alone
  vec carried_;        // their leverages
  // The full data's Jacobian less the subset's, once it is needed. One thread at a time uses a fit.
  mutable mat beyond_;
};

class CallerKeptRows final : public KeptRows {
 public:
  CallerKeptRows(const EquationTerms& terms, const Equations& equations, const EquationRoot& full,
                 const SummedSubset& summed, Monitor& monitor, const vec& errors)
      : KeptRows(terms, monitor, summed, safe_errors(arma::square(errors), full.parameters)),
        root_(full),
        rows_(equations, kept_, monitor),
        cluster_of_row_(arma::conv_to<uvec>::from(clusters_.unit_of_each_row())),
        scores_(rows_.scores(full.parameters)) {
    sums_ = rows_.unit_terms(full.parameters, scores_, weights_, full.directions(), cluster_of_row_,
                             clusters_.size());
  }

  ResampleFits fit(const mat& counts, const mat& sums) const override {
    const mat of_rows = row_counts(counts);
    Kernels rows;
    rows.start = [&](uword k, vec& step, Failures& failures) {
      Divisor divide = terms_.divisor(terms_.packed.jacobian(sums.colptr(k)), failures);
      if (divide) step = divide(terms_.packed.scores(sums.colptr(k)));
      return divide;
    };
    rows.changes = [&](const mat& steps, const uvec& resamples, double& /*flops*/) {
      return changes_over(rows_, root_.parameters, scores_, steps, of_rows, resamples);
    };
    rows.solve = [&](uword k, const Anchor& anchor, vec& step, Failures& failures) {
      solve_alone(rows_, root_, of_rows.col(k), &anchor, step, failures);
    };
    return fit_with(rows, counts, sums);
  }

 private:
  void add_at(const vec& parameters, const vec& counts, mat& jacobian, mat& scores) const override {
    const mat own = rows_.scores(parameters);
    jacobian += rows_.jacobian(parameters, own, counts, root_.directions());
    scores += unit_sums(own, weights_ % arma::sign(counts), cluster_of_row_, clusters_.size());
  }

  const EquationRoot& root_;
  EquationRows rows_;
  uvec cluster_of_row_;
  mat scores_;  // at the root
};

}  // namespace

std::unique_ptr<SubsetFit> fit_equation_subset(const Equations& equations, const EquationRoot& full,
                                               const SubsetData& data) {
  return std::make_unique<CallerSubset>(equations, full, data);
}

std::unique_ptr<KeptRows> keep_equation_rows(const EquationTerms& terms, const Equations& equations,
                                             const EquationRoot& full, const SummedSubset& summed,
                                             Monitor& monitor, const vec& errors) {
  return std::make_unique<CallerKeptRows>(terms, equations, full, summed, monitor, errors);
}

}  // namespace blb
