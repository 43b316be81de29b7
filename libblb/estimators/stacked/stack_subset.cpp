#include "estimators/stacked/stack_subset.h"

#include <deque>

#include "estimators/stacked/lost_directions.h"
#include "mestimation/linear_term.h"

namespace blb {
namespace {

class StackSubset final : public SubsetFit {
 public:
  StackSubset(Stack stack, const FullStack* full, const SubsetData& data, Blocks blocks)
      : SubsetFit(data), stack_(std::move(stack)), full_(full), expected_(data.row_weights()) {
    // A model reads its rows once, as it is fitted.
    const Subset loaded{data.subset.rows.loaded_from(blocks), data.subset.units};
    for (size_t m = 0; m < stack_.views.size(); ++m) {
      Model& model = models_.emplace_back(stack_.views[m].apply(loaded));
      model.fit = stack_.models[m]->fit_subset(model_data(data, model.subset));
    }
    hold(std::move(blocks), index_range(0, expected_.n_elem));
    if (full != nullptr && data.drawn_by_influence) {
      beyond_ = arma::vectorise(full->tangents - tangents_);
      tangents_ = full->tangents;
    }
  }

  StackSubset(Stack stack, const FullStack& full,
              const std::vector<std::shared_ptr<const ClusterTerms>>& parts, const SubsetData& data,
              const SummedSubset& summed)
      : SubsetFit(data), stack_(std::move(stack)), full_(&full), expected_(data.row_weights()) {
    uword first = 0;
    for (size_t m = 0; m < parts.size(); first += parts[m++]->width()) {
      fit_by_sums(*parts[m], first, summed,
                  models_.emplace_back(stack_.views[m].apply(summed.drawn)));
    }
    vec weights;
    const Subset kept = summed.kept(weights);
    const mat at = averages_.by_column(full.coefficients);
    missed_.zeros(full.tangents.n_elem, expected_.n_elem);
    Blocks blocks;
    Workspace work;
    SubsetData{kept, data.monitor}.for_each_block([&](Block& block, uword row) {
      block.weight %= weights.subvec(row, row + block.rows() - 1);
      averages_.add_tangents(block, at, targets_in(missed_, kept.units, row, block.rows()), work);
      blocks.push_back(std::move(block));
    });
    const mat clusters = summed.sums.rows(first, first + missed_.n_rows - 1);
    missed_ = clusters - missed_;
    beyond_ = arma::vectorise(full.tangents) - clusters * expected_;
    hold(std::move(blocks), arma::conv_to<uvec>::from(kept.units.unit_of_each_row()));
    tangents_ = full.tangents;
  }

  Estimates own() const override {
    return averaged(stacked([](const SubsetFit& fit) { return fit.own(); }), expected_);
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    return averaged(stacked([&](const SubsetFit& fit) { return fit.resample(counts, false); }),
                    counts);
  }

  uword bundle_size() const override {
    constexpr uword kMostValues = 4000000;  // 32 MB for each thread
    uword size = kMostValues /
                 std::max<uword>(averages_.columns * averages_.predictors.size(), missed_.n_rows);
    for (const Model& model : models_) size = std::min(size, model.fit->bundle_size());
    return std::clamp<uword>(size, 1, kBundleSize);
  }

 private:
  struct Model {
    explicit Model(Subset seen) : subset(std::move(seen)) {}

    Subset subset;
    LabelSums large;
    std::optional<SummedSubset> summed;
    std::unique_ptr<SubsetFit> fit;
  };

  // Some rows of one group, and the row of the counts that each takes.
  struct Piece {
    uword group;
    Block block;
    uvec counted;
  };

  // The model's terms are those of `summed` from number `first`.
  void fit_by_sums(const ClusterTerms& terms, uword first, const SummedSubset& summed,
                   Model& model) const {
    model.large = LabelSums(terms.width());
    for (const int64_t label : summed.drawn.units.label) {
      const std::optional<uword> index = summed.large.find(label);
      if (index) std::copy_n(summed.large.sums(*index) + first, terms.width(), model.large[label]);
    }
    const SummedSubset& own =
        model.summed.emplace(SummedSubset{model.subset,
                                          {model.subset.rows, summed.clusters.units},
                                          summed.sums.rows(first, first + terms.subset_width() - 1),
                                          summed.total.subvec(first, first + terms.width() - 1),
                                          model.large});
    model.fit = terms.fit_subset(model_data(data_, own.clusters), own);
  }

  // Keeps the rows, and finds their tangents at the models' own coefficients.
  void hold(Blocks blocks, const uvec& counted) {
    std::vector<std::vector<uword>> rows(averages_.groups());
    Workspace work;
    uword row = 0;
    for (const Block& block : blocks) {
      for (const uword group : averages_.group_of_rows(block, work)) rows[group].push_back(row++);
    }
    for (uword g = 0; g < rows.size(); ++g) {
      const uvec own(rows[g]);
      uword first = 0;
      for (Block& block : averages_.by ? pick_rows(blocks, own) : std::exchange(blocks, {})) {
        const uvec some = own.subvec(first, first + block.rows() - 1);
        first += block.rows();
        pieces_.push_back({g, std::move(block), counted(some)});
      }
    }
    centre_ = stacked([](const SubsetFit& fit) { return fit.own(); }).values;
    tangents_ = tangents_under(expected_);
  }

  // Passes over the rows, which have such counts. Those must outlive it.
  Reducer counting(const vec& counts) const {
    return {[this, &counts](const std::shared_ptr<const Pass>& pass) {
      Totals totals;
      Workspace work;
      Block block;
      for (const Piece& piece : pieces_) {
        data_.monitor.check();
        block = piece.block;
        block.weight %= counts(piece.counted);
        pass->add({data_.subset.rows.schema(), block, 0}, totals, work);
      }
      return totals;
    }};
  }

  mat tangents_under(const vec& counts) const {
    const TangentPass pass(averages_, centre_);
    Totals totals = counting(counts)(pass);
    return pass.tangents(totals);
  }

  // The coefficients of one model after another, with 0 for those that are aliased.
  template <class Fit>
  Estimates stacked(const Fit& fit) const {
    Estimates all;
    for (const Model& model : models_) {
      const Estimates own = fit(*model.fit);
      all.values = arma::join_cols(all.values, own.values);
      all.flops += own.flops;
      all.failures.resize(own.values.n_cols);
      for (uword k = 0; k < own.values.n_cols; ++k) {
        const Failures& failures = own.failures.at(k);
        all.failures[k].insert(all.failures[k].end(), failures.begin(), failures.end());
      }
    }
    require_intact(all.values.n_rows == averages_.coefficients);
    for (uword k = 0; k < all.values.n_cols; ++k) {
      for (const uword j : uvec(arma::find_nonfinite(all.values.col(k)))) {
        all.values(j, k) = 0;
        if (all.failures[k][j] == Failure::kNone) all.failures[k][j] = Failure::kUnconverged;
      }
    }
    return all;
  }

  // Resamples x sums, for each group.
  std::vector<mat> sums_of_rows(const mat& coefficients, const mat& counts) const {
    std::vector<mat> at;
    at.reserve(averages_.predictors.size());
    for (const Predictor& predictor : averages_.predictors) {
      at.push_back(predictor.by_column(coefficients, averages_.columns));
    }
    std::vector<mat> sums(averages_.groups(),
                          mat(counts.n_cols, averages_.sums.size(), arma::fill::zeros));
    mat tile;
    for (const Piece& piece : pieces_) {
      data_.monitor.check();
      tile.set_size(piece.counted.n_elem, counts.n_cols);
      for (uword k = 0; k < tile.n_cols; ++k) {
        std::transform(piece.counted.begin(), piece.counted.end(), tile.colptr(k),
                       [from = counts.colptr(k)](uword i) { return from[i]; });
      }
      averages_.add_resamples(piece.block, at, tile, sums[piece.group]);
    }
    return sums;
  }

  Estimates averaged(const Estimates& models, const mat& counts) const {
    const std::vector<mat> sums = sums_of_rows(models.values, counts);
    const mat missed = missed_.is_empty() ? mat() : mat(missed_ * counts);
    Estimates found{mat(averages_.entries(), counts.n_cols), {}, {}, models.flops};
    for (uword k = 0; k < counts.n_cols; ++k) {
      Failures& failures = found.failures.emplace_back(judge(models.failures[k], counts.col(k)));
      const vec beyond = missed.is_empty() ? beyond_ : vec(beyond_ + missed.col(k));
      const vec step = finite_step(models.values.col(k), models.failures[k]);
      for (uword g = 0; g < sums.size(); ++g) {
        vec totals = sums[g].row(k).t();
        if (!beyond.is_empty()) {
          const double* tangent = beyond.memptr() + g * tangents_.n_rows;
          totals += vec(tangent, totals.n_elem) + averages_.derivatives(tangent).t() * step;
        }
        mark_absent(g, totals, failures);
        found.values(g * averages_.each, k, arma::size(averages_.each, 1)) =
            averages_.entries_from(totals.memptr());
      }
      for (uword j = 0; j < failures.size(); ++j) {
        if (failures[j] != Failure::kNone) found.values(j, k) = kNaN;
      }
    }
    return found;
  }

  // No tangent reaches a coefficient that runs off to infinity.
  vec finite_step(const vec& coefficients, const Failures& failures) const {
    vec step = coefficients - centre_;
    for (uword j = 0; j < step.n_elem; ++j) {
      if (failures[j] == Failure::kSeparated) step[j] = 0;
    }
    return step;
  }

  // For a group or an arm that has no rows.
  void mark_absent(uword g, const vec& totals, Failures& failures) const {
    constexpr double kRoundedCount = 1e-9;
    for (const Quotient& part : averages_.quotients) {
      if (averages_.sums[part.denominator].value == Summand::Value::kOne &&
          totals[part.denominator] <= kRoundedCount * tangents_(part.denominator, g)) {
        failures[g * averages_.each + part.entry] = Failure::kRankDeficient;
      }
    }
  }

  Failures judge(const Failures& of_coefficients, const vec& counts) const {
    Failures found = stack_.entry_failures(of_coefficients, false);
    uvec failed(of_coefficients.size());
    uvec lost(arma::size(failed));
    for (uword j = 0; j < failed.n_elem; ++j) {
      const bool aliased = full_ != nullptr && full_->failures[j] == Failure::kRankDeficient;
      failed[j] = !aliased && of_coefficients[j] != Failure::kNone ? 1 : 0;
      lost[j] = !aliased && of_coefficients[j] == Failure::kRankDeficient ? 1 : 0;
    }
    for (size_t m = 0; m < models_.size(); ++m) {
      // A propensity is wanted only for rows that the model has.
      if (stack_.views[m].of_treatment || lost(stack_.coefficients_of(m)).is_zero()) continue;
      const Reducer drawn = counting(counts);
      const LostDirections directions(stack_, m, failed, counting(expected_), &drawn);
      const mat magnitudes = averages_.gradients(tangents_, true);
      if (directions.entries(averages_.gradients(tangents_), magnitudes).is_empty()) continue;
      // The rows that needed those directions may be absent too.
      for (const uword j :
           directions.entries(averages_.gradients(tangents_under(counts)), magnitudes)) {
        found[j] = Failure::kRankDeficient;
      }
    }
    return found;
  }

  Stack stack_;
  const Averages& averages_ = stack_.averages;
  const FullStack* full_;
  vec expected_;  // counts
  std::deque<Model> models_;
  std::vector<Piece> pieces_;
  vec centre_;
  mat tangents_;  // there
  vec beyond_;    // what anchoring adds to the tangents of all groups; empty without it
  mat missed_;    // and what each cluster adds, beyond its rows; empty unless it is summed
};

}  // namespace

std::unique_ptr<SubsetFit> fit_stack_subset(Stack stack, const FullStack* full,
                                            const SubsetData& data) {
  Blocks blocks = data.blocks();
  mat influence = matched_influence(data, blocks, stack.averages.entries());
  return with_linear_term(
      std::make_unique<StackSubset>(std::move(stack), full, data, std::move(blocks)), data,
      std::move(influence), false);
}

std::unique_ptr<SubsetFit> fit_summed_stack(
    const Stack& stack, const FullStack& full,
    const std::vector<std::shared_ptr<const ClusterTerms>>& parts, const SubsetData& data,
    const SummedSubset& summed) {
  return with_linear_term(std::make_unique<StackSubset>(stack, full, parts, data, summed), data,
                          summed.sums.tail_rows(stack.averages.entries()).t(), true);
}

}  // namespace blb
