#include "estimators/instruments/resamples.h"

#include "linalg/products.h"
#include "mestimation/linear_term.h"

namespace blb {
namespace {

class InstrumentSubset : public SubsetFit {
 public:
  InstrumentSubset(const SubsetData& data, uword entries) : SubsetFit(data), entries_(entries) {}

  Estimates resample(const mat& counts, bool /*with_errors*/) const final {
    Estimates found{mat(entries_, counts.n_cols, arma::fill::value(kNaN)),
                    {counts.n_cols, Failures(entries_, Failure::kRankDeficient)},
                    {}};
    if (!stages_) return found;

    const std::vector<CrossProducts> all = sums_under(counts);
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();

      found.values.col(k) = stages_->coefficients(steps(all[k]), entries_, found.failures[k]);
      found.values(collinear_, uvec{k}).fill(kNaN);
    }
    return found;
  }

  uword bundle_size() const final {
    constexpr uword kMostValues = 4000000;  // 32 MB for each thread
    const uword width = stages_ ? stages_->width() : 1;
    return std::clamp<uword>(kMostValues / (width * width), 1, kBundleSize);
  }

 protected:
  virtual std::vector<CrossProducts> sums_under(const mat& counts) const = 0;

  void anchor() {
    require_intact(arma::size(stages_.value().sums.gram) ==
                   arma::size(stages_.value().width(), stages_.value().width()));
    own_ = std::move(sums_under(data_.row_weights()).front());
  }

  uword entries_;
  std::optional<TwoStages> stages_;  // empty if the subset has no estimate
  uvec collinear_;                   // entries that its own aliasing changes the meaning of

 private:
  // Adds what the full data have beyond the subset, but not products that outweigh the resample's.
  StageSteps steps(const CrossProducts& sums) const {
    const TwoStages& stages = stages_.value();
    if (!data_.drawn_by_influence) return stages.steps(sums);
    CrossProducts anchored{sums.gram - own_.gram + stages.sums.gram,
                           sums.product - own_.product + stages.sums.product};
    StageSteps found = stages.steps(anchored);
    if (!found.first_factor.indefinite()) return found;
    const arma::span z = stages.instrument_part();
    anchored.gram(z, z) = sums.gram(z, z);
    return stages.steps(anchored);
  }

  CrossProducts own_;  // at the subset's own weights
};

class InstrumentRows final : public InstrumentSubset {
 public:
  InstrumentRows(const InstrumentSpec& spec, const std::optional<TwoStages>& full,
                 const SubsetData& data, Blocks blocks)
      : InstrumentSubset(data, data.subset.rows.schema().columns() - spec.excluded),
        blocks_(std::move(blocks)) {
    stages_ = full ? full : own_stages(spec);
    if (!stages_) return;
    Workspace work;
    for (Block& block : blocks_) block = stages_->residual_rows(block, work);
    anchor();
  }

 private:
  std::optional<TwoStages> own_stages(const InstrumentSpec& spec) {
    const Schema& schema = data_.subset.rows.schema();
    const vec weights = data_.row_weights();
    const Reducer reduce = reducer_over(schema, blocks_, weights, data_.monitor);
    Totals totals = reduce(StagePass());
    SolvedStages solved = solve_two_stages(spec, schema, totals, reduce, data_.monitor.shortcuts());
    collinear_ = solved.collinear;
    return solved.refusal.empty() ? std::optional(std::move(solved.stages)) : std::nullopt;
  }

  std::vector<CrossProducts> sums_under(const mat& counts) const override {
    const uword width = stages_.value().width();
    std::vector<CrossProducts> sums(counts.n_cols, {mat(width, width, arma::fill::zeros), {}});
    mat products(width, counts.n_cols, arma::fill::zeros);
    uword first = 0;
    for (const Block& block : blocks_) {
      data_.monitor.check();
      vec weights = block.weight % block.response;
      block.add_transposed(weights.memptr(),
                           {counts.memptr() + first, counts.n_cols, counts.n_rows}, products);
      for (uword k = 0; k < counts.n_cols; ++k) {
        kernels().multiply(block.rows(), block.weight.memptr(), counts.colptr(k) + first,
                           weights.memptr());
        block.add_gram(weights, sums[k].gram);
      }
      first += block.rows();
    }
    for (uword k = 0; k < counts.n_cols; ++k) {
      sums[k] = {arma::symmatu(sums[k].gram), products.col(k)};
    }
    return sums;
  }

  Blocks blocks_;
};

class SummedInstruments final : public InstrumentSubset {
 public:
  SummedInstruments(const InstrumentTerms& terms, const SubsetData& data,
                    const SummedSubset& summed)
      : InstrumentSubset(data, terms.influence.direct.n_cols), terms_(terms), sums_(summed.sums) {
    stages_ = terms.influence.stages;
    anchor();
  }

 private:
  std::vector<CrossProducts> sums_under(const mat& counts) const override {
    const mat packed = sums_ * counts;
    std::vector<CrossProducts> sums;
    sums.reserve(counts.n_cols);
    for (uword k = 0; k < counts.n_cols; ++k) sums.push_back(terms_.unpacked(packed.colptr(k)));
    return sums;
  }

  const InstrumentTerms& terms_;
  const mat& sums_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_instrument_subset(const InstrumentSpec& spec,
                                                 const std::optional<TwoStages>& full,
                                                 const SubsetData& data) {
  Blocks blocks = data.blocks();
  mat influence =
      matched_influence(data, blocks, data.subset.rows.schema().columns() - spec.excluded);
  return with_linear_term(std::make_unique<InstrumentRows>(spec, full, data, std::move(blocks)),
                          data, std::move(influence), false);
}

void InstrumentTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                          Workspace& work) const {
  const Block& rows = influence.stages.residual_rows(block, work);
  packed.add(rows, rows.weight % rows.response, rows.weight, targets);
}

std::unique_ptr<SubsetFit> InstrumentTerms::fit_subset(const SubsetData& data,
                                                       const SummedSubset& summed) const {
  mat moves(summed.sums.n_cols, influence.direct.n_cols, arma::fill::none);
  for (uword unit = 0; unit < moves.n_rows; ++unit) {
    moves.row(unit) = influence.of_sums(unpacked(summed.sums.colptr(unit))).t();
  }
  return with_linear_term(std::make_unique<SummedInstruments>(*this, data, summed), data,
                          std::move(moves), true);
}

// The first stage's fitted values are held, as the instruments of the second.
ClusterScores InstrumentTerms::linearised(const mat& sums) const {
  const TwoStages& stages = influence.stages;
  const Basis& basis = stages.regressors;
  const mat entries = basis.scatter(basis.coefficients(arma::eye(basis.size(), basis.size())));
  const mat regressors = arma::join_cols(stages.of_residuals, stages.of_instruments);
  const arma::span z = stages.instrument_part();
  ClusterScores found(entries.head_rows(influence.direct.n_cols), sums.n_cols);
  for (uword g = 0; g < sums.n_cols; ++g) {
    const CrossProducts own = unpacked(sums.colptr(g));
    found.scores.col(g) = stages.of_instruments.t() * own.product(z);
    found.jacobians.col(g) =
        arma::vectorise(stages.of_instruments.t() * own.gram.rows(z) * regressors);
  }
  return found;
}

void InstrumentTerms::validate(const Schema& schema) const {
  influence.validate(schema, influence.direct.n_cols);
  packed.validate(columns_in(influence.stages));
}

}  // namespace blb
