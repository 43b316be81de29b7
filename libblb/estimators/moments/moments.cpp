#include "estimators/moments/moments.h"

namespace blb {
namespace {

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
      // What is left of a constant column's sum of squares is rounding.
      const bool varies =
          products(i, i) > 1e-13 * second(i, i) && products(j, j) > 1e-13 * second(j, j);
      const double scale = std::sqrt(products(i, i)) * std::sqrt(products(j, j));
      correlations.push_back(varies ? std::clamp(products(i, j) / scale, -1.0, 1.0) : kNaN);
    }
  }
  return correlations;
}

class MomentSubset : public SubsetFit {
 public:
  MomentSubset(Moment moment, const SubsetData& data)
      : moment_(moment),
        monitor_(data.monitor),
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

  Estimates own() const override { return resample(weight_, false); }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    const mat first = values_.t() * counts;
    const mat squares = squares_.is_empty() ? mat(0, counts.n_cols) : squares_.t() * counts;
    Estimates estimates;
    for (uword k = 0; k < counts.n_cols; ++k) {
      monitor_.check();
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
  Monitor& monitor_;
  vec weight_;
  mat values_;
  vec centre_;
  mat squares_;
};

}  // namespace

void MomentPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const uword columns = scanned.block.columns;
  mat& values = work.product;
  values.set_size(scanned.block.rows(), columns);
  values.cols(scanned.schema.order) = scanned.block.expanded();
  if (influence) {
    const vec variance = influence->variance(values, scanned.block.weight);
    totals.sum(0, variance.n_elem) += variance;
    return;
  }
  if (!centre.is_empty()) values.each_row() -= centre.t();
  totals.sum(0, columns) += arma::sum(values, 0).t();
  if (moment == Moment::kVariance) totals.sum(1, columns) += arma::sum(arma::square(values), 0).t();
  if (moment == Moment::kCorrelation) totals.sum(1, columns, columns) += values.t() * values;
}

std::vector<std::string> moment_names(const MomentSpec& spec, const Schema& schema) {
  const uword columns = schema.columns();
  std::vector<std::string> names;
  if (spec.moment == Moment::kRatio) {
    require(columns == 2, "columns", columns, "2 for a ratio of means");
    names.push_back(schema.name(0) + "/" + schema.name(1));
  } else if (spec.moment == Moment::kCorrelation) {
    require(columns >= 2 && columns <= 1414, "columns", columns, "from 2 to 1414 for correlations");
    for (uword i = 0; i < columns; ++i) {
      for (uword j = i + 1; j < columns; ++j)
        names.push_back(schema.name(i) + ":" + schema.name(j));
    }
  } else {
    for (uword j = 0; j < columns; ++j) names.push_back(schema.name(j));
  }
  return names;
}

FullMoment full_moment(const MomentSpec& spec, uword columns, int64_t rows, Totals& survey,
                       const std::function<Totals(const MomentPass&)>& reduce) {
  const auto total = static_cast<double>(rows);
  const vec mean = survey.sum(0, columns) / total;
  vec first = filled(columns, 0);
  mat second;
  if (spec.moment == Moment::kVariance || spec.moment == Moment::kCorrelation) {
    Totals centred = reduce({spec.moment, mean, {}});
    first = centred.sum(0, columns);
    second = centred.sum(1, columns, product_columns(spec.moment, columns));
  }
  const vec estimate = moment_from_sums(spec.moment, mean, total, first, second);
  const MomentInfluence influence{spec.moment, total, mean, second / total};
  return {estimate, reduce({spec.moment, {}, influence}).sum(0, estimate.n_elem)};
}

std::unique_ptr<SubsetFit> bind_moment(const MomentSpec& spec, const SubsetData& data) {
  return std::make_unique<MomentSubset>(spec.moment, data);
}

}  // namespace blb
