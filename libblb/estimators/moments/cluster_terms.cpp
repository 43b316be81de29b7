#include "estimators/moments/cluster_terms.h"

#include "estimators/moments/sums.h"

namespace blb {
namespace {

class SummedMoments : public SubsetFit {
 public:
  SummedMoments(const MomentInfluence& full, const SubsetData& data, const SummedSubset& summed)
      : SubsetFit(data),
        full_(full),
        sums_(summed.sums),
        entries_(moment_entries(full.moment, full.mean.n_elem)) {}

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    data_.monitor.check();
    const mat changes = sums_ * (counts.each_col() - data_.subset.units.weight);
    Estimates estimates{mat(entries_, counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      estimates.values.col(k) = unpacked(changes.colptr(k)).estimate_beside(full_);
    }
    if (data_.matched) estimates.score_sums = linearised(changes);
    return estimates;
  }

  std::optional<Asymptotics> asymptotics() const override {
    const Units& units = data_.subset.units;
    Asymptotics found = cluster_sandwich(units, linearised(sums_), units.weight);
    found.error.reset();  // as in SubsetFit
    return found;
  }

 private:
  MomentSums unpacked(const double* sums) const {
    const uword columns = full_.mean.n_elem;
    MomentSums found{*sums, vec(sums + 1, columns), mat(arma::size(full_.products))};
    sums += 1 + columns;
    if (has_squares(full_.moment)) std::copy_n(sums, columns, found.second.memptr());
    for (uword j = 0; full_.moment == Moment::kCorrelation && j < columns; ++j) {
      for (uword k = 0; k <= j; ++k) found.second.at(k, j) = found.second.at(j, k) = *sums++;
    }
    return found;
  }

  mat linearised(const mat& changes) const {
    mat effects(entries_, changes.n_cols);
    for (uword k = 0; k < changes.n_cols; ++k) {
      unpacked(changes.colptr(k)).linearise(full_, effects.colptr(k));
    }
    return effects;
  }

  const MomentInfluence& full_;
  const mat& sums_;
  uword entries_;
};

}  // namespace

uword MomentTerms::width() const {
  const uword columns = full.mean.n_elem;
  return 1 + columns +
         (full.moment == Moment::kCorrelation ? columns * (columns + 1) / 2 : full.products.n_elem);
}

void MomentTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                      Workspace& work) const {
  mat& values = work.get<mat>();
  block.in_order(full.order, values);
  values.each_row() -= full.mean.t();
  for (uword i = 0; i < block.rows(); ++i) {
    const double weight = full.weight_scale * block.weight[i];
    double* first = targets[i];
    *first++ += weight;
    double* second = first + values.n_cols;
    for (uword j = 0; j < values.n_cols; ++j) {
      const double term = weight * values.at(i, j);
      first[j] += term;
      for (uword k = 0; full.moment == Moment::kCorrelation && k < j; ++k)
        *second++ += term * values.at(i, k);
      if (!full.products.is_empty()) *second++ += term * values.at(i, j);
    }
  }
}

std::unique_ptr<SubsetFit> MomentTerms::fit_subset(const SubsetData& data,
                                                   const SummedSubset& summed) const {
  return std::make_unique<SummedMoments>(full, data, summed);
}

void MomentTerms::validate(const Schema& schema) const {
  full.validate(schema, moment_entries(full.moment, schema.columns()));
}

}  // namespace blb
