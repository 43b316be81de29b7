#include "estimators/moments/moments.h"

#include "support/registry.h"

namespace blb {
namespace {

// Their pairs are then just under the most entries that an estimate may have.
constexpr uword kMostCorrelatedColumns = 1414;
// Rounding may leave this share of a constant column's sum of squares.
constexpr double kRoundedSquares = 1e-13;

uword product_columns(Moment moment, uword columns) {
  return moment == Moment::kCorrelation ? columns : 1;
}

// `first` and `second` are sums over `total` rows of the columns less `centre`, and of their
// squares (one column) or all their products.
vec moment_from_sums(Moment moment, const vec& centre, double total, const vec& first,
                     const mat& second) {
  const vec mean = centre + first / total;
  if (moment == Moment::kMean) return mean;
  if (moment == Moment::kRatio) return {mean(0) / mean(1)};
  if (moment == Moment::kVariance) {
    return arma::clamp(second - arma::square(first) / total, 0, kInfinity) / (total - 1);
  }
  const mat products = second - first * first.t() / total;
  std::vector<double> correlations;
  for (uword i = 0; i < first.n_elem; ++i) {
    for (uword j = i + 1; j < first.n_elem; ++j) {
      const bool varies = products(i, i) > kRoundedSquares * second(i, i) &&
                          products(j, j) > kRoundedSquares * second(j, j);
      const double scale = std::sqrt(products(i, i)) * std::sqrt(products(j, j));
      correlations.push_back(varies ? std::clamp(products(i, j) / scale, -1.0, 1.0) : kNaN);
    }
  }
  return correlations;
}

// Sums of the columns less `centre`, and of the products that the moment needs.
struct MomentPass : Pass {
  Moment moment = Moment::kMean;
  vec centre;                                // empty for zeros
  std::optional<MomentInfluence> influence;  // if set, its variance is summed instead

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override {
    const uword columns = scanned.block.columns;
    mat& values = work.get<mat>();
    values.set_size(scanned.block.rows(), columns);
    values.cols(scanned.schema.order) = scanned.block.expanded();
    if (influence) {
      const vec variance = influence->variance(values, scanned.block.weight);
      totals.sum(0, variance.n_elem) += variance;
      return;
    }
    if (!centre.is_empty()) values.each_row() -= centre.t();
    totals.sum(0, columns) += arma::sum(values, 0).t();
    if (moment == Moment::kVariance)
      totals.sum(1, columns) += arma::sum(arma::square(values), 0).t();
    if (moment == Moment::kCorrelation) totals.sum(1, columns, columns) += values.t() * values;
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.centre, self.influence);
  }
};

class MomentSubset : public SubsetFit {
 public:
  MomentSubset(Moment moment, const SubsetData& data)
      : SubsetFit(data),
        moment_(moment),
        weight_(data.row_weights()),
        values_(data.matrix()),
        // A value of the data as centre leaves a constant column exactly zero.
        centre_(values_.row(0).t()) {
    values_.each_row() -= centre_.t();
    const vec shift = values_.t() * weight_ / arma::accu(weight_);
    values_.each_row() -= shift.t();
    centre_ += shift;
    if (moment == Moment::kVariance) squares_ = arma::square(values_);
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    const mat first = values_.t() * counts;
    const mat squares = squares_.is_empty() ? mat(0, counts.n_cols) : squares_.t() * counts;
    Estimates estimates;
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      const mat second = second_sums(counts.col(k), squares.col(k));
      const vec value =
          moment_from_sums(moment_, centre_, arma::accu(counts.col(k)), first.col(k), second);
      if (k == 0) estimates.values.set_size(value.n_elem, counts.n_cols);
      estimates.values.col(k) = value;
    }
    return estimates;
  }

  std::optional<Asymptotics> asymptotics() const override {
    const double total = arma::accu(weight_);
    const mat second = second_sums(weight_, squares_.is_empty() ? vec() : squares_.t() * weight_);
    const MomentInfluence influence{moment_, total, centre_, second / total};
    return Asymptotics{influence.variance(values_.each_row() + centre_.t(), weight_), {}, {}};
  }

 private:
  mat second_sums(const vec& counts, const vec& squares) const {
    return moment_ == Moment::kCorrelation ? mat(values_.t() * (values_.each_col() % counts))
                                           : mat(squares);
  }

  Moment moment_;
  vec weight_;
  mat values_;
  vec centre_;
  mat squares_;
};

}  // namespace

void register_moments(Registry& classes) {
  classes.add<MomentEstimator>("moments");
  classes.add<MomentPass>("moment sums");
}

std::vector<std::string> MomentEstimator::entry_names(const Schema& schema) const {
  require_plain_columns(schema);
  const uword columns = schema.columns();
  if (moment == Moment::kRatio) {
    require(columns == 2, "columns", columns, "2 for a ratio of means");
    return {schema.name(0) + "/" + schema.name(1)};
  }
  if (moment != Moment::kCorrelation) return schema.column_names();
  require(columns >= 2 && columns <= kMostCorrelatedColumns, "columns", columns,
          text("from 2 to ", kMostCorrelatedColumns, " for correlations").c_str());
  std::vector<std::string> names;
  for (uword i = 0; i < columns; ++i) {
    for (uword j = i + 1; j < columns; ++j) names.push_back(schema.name(i) + ":" + schema.name(j));
  }
  return names;
}

std::unique_ptr<SubsetFit> MomentEstimator::fit_subset(const SubsetData& data) const {
  return std::make_unique<MomentSubset>(moment, data);
}

Capabilities MomentEstimator::capabilities() const {
  Capabilities offered;
  offered.full_fit = true;
  return offered;
}

std::shared_ptr<const Pass> MomentEstimator::first_pass(bool estimating,
                                                        const Shortcuts& /*shortcuts*/) const {
  return estimating ? std::make_shared<MomentPass>() : nullptr;
}

FullFit MomentEstimator::fit_full_data(const FullData& data) const {
  FullFit fit;
  if (!data.estimating) return fit;
  const uword columns = data.schema.columns();
  const auto total = static_cast<double>(data.rows);
  MomentPass pass;
  pass.moment = moment;
  pass.centre = data.first_pass.sum(0, columns) / total;
  vec first = filled(columns, 0);
  mat second;
  if (moment == Moment::kVariance || moment == Moment::kCorrelation) {
    Totals centred = data.reduce(pass);
    first = centred.sum(0, columns);
    second = centred.sum(1, columns, product_columns(moment, columns));
  }
  const vec& estimate =
      fit.estimate.emplace(moment_from_sums(moment, pass.centre, total, first, second));
  pass.influence = {moment, total, pass.centre, second / total};
  fit.row_variance = data.reduce(pass).sum(0, estimate.n_elem);
  return fit;
}

}  // namespace blb
