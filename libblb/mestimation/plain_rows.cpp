#include "mestimation/plain_rows.h"

#include "mestimation/root.h"
#include "mestimation/row_subset.h"

namespace blb {
namespace {

// Lighter units take over 8 to carry a direction, and a resample lacks them all once in 3,000.
constexpr double kCarryingLeverage = 0.12;

struct PlainRows {
  const Equations& equations;
  Monitor& monitor;
  Blocks blocks;

  // Calls `use(block, rows)` with the span of each.
  template <class Use>
  void for_each(const Use& use) const {
    for (uword k = 0; k < blocks.size(); ++k) {
      monitor.check();
      use(blocks[k], arma::span(k * kBlockRows, k * kBlockRows + blocks[k].rows() - 1));
    }
  }

  uword size() const { return (blocks.size() - 1) * kBlockRows + blocks.back().rows(); }

  // Of the rows that have a count.
  mat scores(const vec& parameters, const vec& counts) const {
    mat all(size(), parameters.n_elem, arma::fill::none);
    for_each([&](const Block& block, arma::span rows) {
      all.rows(rows) = equations.weighted_scores(block, parameters, arma::sign(counts(rows)));
    });
    return all;
  }

  Totals at(const vec& parameters, const vec& counts) const {
    Totals totals;
    Linearised terms(totals, parameters.n_elem);
    for_each([&](const Block& block, arma::span rows) {
      terms.add(equations, block, parameters, counts(rows));
    });
    return totals;
  }

  FullRoot root(const vec& counts, const Anchor* anchor, const FullRoot& from) const {
    return find_root([&](const vec& parameters) { return at(parameters, counts); }, anchor,
                     from.parameters, from.jacobian);
  }

  // As RowSubset::changes(), from the rows' `own` scores at the centre.
  mat changes(const vec& centre, const mat& own, const mat& steps, const mat& counts,
              const uvec& resamples) const {
    mat found(arma::size(steps));
    for (uword i = 0; i < resamples.n_elem; ++i) {
      const vec drawn = counts.col(resamples[i]);
      found.col(i) = (scores(centre + steps.col(i), drawn) - own).t() * drawn;
    }
    return found;
  }
};

class PlainSubset final : public RowSubset {
 public:
  PlainSubset(const Equations& equations, const std::optional<FullRoot>& full,
              const SubsetData& data)
      : RowSubset(data), rows_{equations, data.monitor, data.blocks()} {
    const uword size = equations.names(data.subset.rows.schema()).size();
    const vec weight = data.row_weights();
    basis_ = {size, size, index_range(0, size)};
    root_ = full.value_or(FullRoot{filled(size, 0), {}, {}, {}});
    if (full && data.drawn_by_influence) {
      Totals totals = rows_.at(root_.parameters, weight);
      const Linearised own(totals, size);
      anchor_ = Anchor::to(root_, own.sums, own.jacobian);
    } else {
      root_ = rows_.root(weight, nullptr, root_);
    }
    estimate_ = centre_ = root_.parameters;
    failures_ = root_.failures;
    if (!data.resampled || failures_.front() == Failure::kUnconverged) return;
    inverse_ = root_.inverse;
    scores_ = rows_.scores(centre_, weight);
    asymptotics_ = sandwich(scores_, inverse_, weight);
    step_errors_ = asymptotics_->error + rounding_errors(centre_);

    const Units& units = data.subset.units;
    vec leverages(rows_.size());
    rows_.for_each([&](const Block& block, arma::span rows) {
      leverages(rows) = equations.leverages(block, root_);
    });
    leverages = units.for_rows(data.block * units.summed(leverages));
    carriers_ = arma::find(leverages > kCarryingLeverage);
    leverages(carriers_).zeros();
    contraction_ = 2 * std::sqrt(leverages.max());
  }

  WarmStart warm_start() const override { return {any_failed(failures_) ? vec() : centre_, {}}; }

 private:
  const Basis& basis() const override { return basis_; }

  // The subset's Jacobian would hide that a resample has lost a direction.
  Divide start(const mat& counts, std::vector<uword>& started, ResampleFits& fits) const override {
    Divide divide = RowSubset::start(counts, started, fits);
    started = arma::conv_to<std::vector<uword>>::from(
        arma::find(arma::sum(counts.rows(carriers_) == 0, 0) == 0));
    return divide;
  }

  mat sums(const mat& counts, double& /*flops*/) const override { return scores_.t() * counts; }

  mat changes(const mat& steps, const mat& counts, const uvec& resamples,
              double& /*flops*/) const override {
    return rows_.changes(centre_, scores_, steps, counts, resamples);
  }

  bool solve(const double* counts, const Anchor* held, vec& step,
             Failures& failures) const override {
    const FullRoot found = rows_.root({counts, rows_.size()}, held, root_);
    step = found.parameters - centre_;
    failures = found.failures;
    return failures.front() != Failure::kUnconverged;
  }

  vec standard_errors(const vec& parameters, const vec& counts) const override {
    Totals totals = rows_.at(parameters, counts);
    mat& jacobian = Linearised(totals, parameters.n_elem).jacobian;
    if (anchor_) jacobian += anchor_->jacobian;
    Failures unused = failures_;
    const mat inverse = inverse_jacobian(jacobian, root_.jacobian, unused);
    if (inverse.is_empty()) return filled(parameters.n_elem, kNaN);
    return sandwich(rows_.scores(parameters, counts), inverse, counts).error;
  }

  Asymptotics sandwich(const mat& scores, const mat& inverse, const vec& counts) const {
    Sandwich sums(data_.subset.units, inverse.n_rows);
    sums.add(scores * inverse.t(), filled(scores.n_rows, 1).memptr(), counts.memptr());
    return sums.finish();
  }

  PlainRows rows_;
  Basis basis_;
  FullRoot root_;  // the centre
  mat scores_;     // there
  uvec carriers_;  // the rows of units that carry a direction nearly alone
};

class PlainKeptRows final : public KeptRows {
 public:
  PlainKeptRows(const EquationTerms& terms, const Equations& equations, const SummedSubset& summed,
                Monitor& monitor, const vec& errors)
      : KeptRows(terms, monitor, errors + rounding_errors(terms.root().parameters)),
        rows_{equations, monitor, load(summed)},
        scores_(rows_.scores(terms.root().parameters, weights_)) {}

  ResampleFits fit(const mat& counts, const mat& sums) const override {
    const FullRoot& root = terms_.root();
    const mat of_rows = row_counts(counts);
    Kernels rows;
    rows.start = [&](uword k, vec& step, Failures& failures) {
      Divisor divide = terms_.divisor(terms_.packed.jacobian(sums.colptr(k)), failures);
      if (divide) step = divide(terms_.packed.scores(sums.colptr(k)));
      return divide;
    };
    rows.changes = [&](const mat& steps, const uvec& resamples, double& /*flops*/) {
      return rows_.changes(root.parameters, scores_, steps, of_rows, resamples);
    };
    rows.solve = [&](uword k, const Anchor& anchor, vec& step, Failures& failures) {
      const FullRoot found = rows_.root(of_rows.col(k), &anchor, root);
      step = found.parameters - root.parameters;
      failures = found.failures;
    };
    return fit_with(rows, counts, sums);
  }

 private:
  void add_at(const vec& parameters, const vec& counts, mat& jacobian, mat& scores) const override {
    Totals totals = rows_.at(parameters, counts);
    jacobian += Linearised(totals, parameters.n_elem).jacobian;
    const mat own = rows_.scores(parameters, counts);
    const std::vector<uint32_t> cluster = clusters_.unit_of_each_row();
    for (uword i = 0; i < own.n_rows; ++i) scores.col(cluster[i]) += weights_[i] * own.row(i).t();
  }

  PlainRows rows_;
  mat scores_;  // at the root
};

}  // namespace

std::unique_ptr<SubsetFit> fit_plain_subset(const Equations& equations,
                                            const std::optional<FullRoot>& full,
                                            const SubsetData& data) {
  return std::make_unique<PlainSubset>(equations, full, data);
}

std::unique_ptr<KeptRows> keep_plain_rows(const EquationTerms& terms, const Equations& equations,
                                          const SummedSubset& summed, Monitor& monitor,
                                          const vec& errors) {
  return std::make_unique<PlainKeptRows>(terms, equations, summed, monitor, errors);
}

}  // namespace blb
