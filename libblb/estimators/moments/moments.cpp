#include "estimators/moments/moments.h"

#include "estimators/moments/cluster_terms.h"
#include "estimators/moments/sums.h"
#include "support/registry.h"

namespace blb {
namespace {

// Their pairs are then just under the most entries that an estimate may have.
constexpr uword kMostCorrelatedColumns = 1414;
// The influence of a block's rows on this many entries takes 40 MB.
constexpr uword kMostInfluenceEntries = 20000;

class MomentSubset : public SubsetFit {
 public:
  MomentSubset(const MomentEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        moment_(estimator.moment),
        full_(data.drawn_by_influence || data.matched
                  ? dynamic_cast<const MomentInfluence*>(data.influence)
                  : nullptr),
        prior_(data.prior_weights(estimator.weight_scale)),
        values_(data.matrix()) {
    require_intact(full_ == nullptr || full_->moment == moment_);
    // A value of the data as centre leaves a constant column exactly zero.
    centre_ = full_ != nullptr ? full_->mean : vec(values_.row(0).t());
    values_.each_row() -= centre_.t();
    const vec weight = data.row_weights();
    if (full_ == nullptr) {
      const vec shift = values_.t() * weight / arma::accu(weight);
      values_.each_row() -= shift.t();
      centre_ += shift;
    }
    if (has_squares(moment_)) squares_ = arma::square(values_);
    if (full_ != nullptr) own_ = sums(weight);
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(moment_entries(moment_, centre_.n_elem), counts.n_cols), {}, {}};
    if (full_ != nullptr && data_.matched)
      estimates.score_sums.set_size(arma::size(estimates.values));
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      const MomentSums found = sums(counts.unsafe_col(k));
      if (full_ == nullptr) {
        estimates.values.col(k) = found.estimate(moment_, centre_);
        continue;
      }
      const MomentSums change{found.total - own_.total, found.first - own_.first,
                              found.second - own_.second};
      if (data_.matched) change.linearise(*full_, estimates.score_sums.colptr(k));
      estimates.values.col(k) = change.estimate_beside(*full_);
    }
    return estimates;
  }

 private:
  MomentSums sums(const vec& counts) const {
    const vec weighted = prior_.is_empty() ? vec() : vec(counts % prior_);
    const vec& weights = prior_.is_empty() ? counts : weighted;
    MomentSums found{arma::accu(weights), values_.t() * weights, mat(centre_.n_elem, 0)};
    if (has_squares(moment_)) found.second = squares_.t() * weights;
    if (moment_ == Moment::kCorrelation)
      found.second = values_.t() * (values_.each_col() % weights);
    return found;
  }

  Moment moment_;
  const MomentInfluence* full_;  // if the sums are anchored
  vec prior_;
  mat values_;
  vec centre_;
  mat squares_;
  MomentSums own_;
};

Assessment assess_moments(SharedEstimator scaled,
                          const std::shared_ptr<const MomentInfluence>& influence,
                          const FullData& data) {
  Assessment found;
  found.for_subsets = std::move(scaled);
  found.influence = influence;
  if (!influence) {
    if (data.estimating)
      found.why_no_influence =
          text("it is limited to ", count_text(kMostInfluenceEntries), " values");
    return found;
  }
  auto terms = std::make_shared<MomentTerms>();
  terms->full = *influence;
  if (data.cluster_sums_pay(terms->width(), false)) found.cluster_terms = std::move(terms);
  return found;
}

}  // namespace

void register_moments(Registry& classes) {
  classes.add<MomentEstimator>("moments");
  classes.add<MomentPass>("moment sums");
  classes.add<MomentInfluence>("moment influence");
  classes.add<MomentTerms>("moment cluster terms");
}

std::vector<std::string> MomentEstimator::entry_names(const Schema& schema) const {
  require_plain_columns(schema);
  const uword columns = schema.columns();
  if (moment == Moment::kRatio) {
    if (columns != 2) {
      fail(Fault::kArgument, "the data have ", columns, " columns, but a ratio of means needs 2");
    }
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
  return std::make_unique<MomentSubset>(*this, data);
}

std::shared_ptr<const Pass> MomentEstimator::first_pass(bool estimating,
                                                        const Shortcuts& /*shortcuts*/) const {
  return estimating ? std::make_shared<MomentPass>() : nullptr;
}

FullFit MomentEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  auto scaled = std::make_shared<MomentEstimator>(moment);
  const double scale = scaled->weight_scale = moment == Moment::kSum ? 1 : data.weight_scale();
  fit.assess = [scaled](const FullData& clustered) {
    return assess_moments(scaled, nullptr, clustered);
  };
  if (!data.estimating) return fit;

  const uword columns = data.schema.columns();
  const double weight = scale * data.units.weights().total;
  const double total = moment == Moment::kSum ? weight : std::round(weight);
  MomentPass pass;
  MomentSums sums = pass.sums(data.first_pass, columns, scale, total);
  pass.moment = moment;
  pass.centre = sums.first / total;
  sums.first.zeros();
  if (product_columns(moment, columns) > 0) {
    Totals centred = data.reduce(pass);
    sums = pass.sums(centred, columns, scale, total);
  }
  if (moment == Moment::kRatio && pass.centre[1] == 0) {
    fit.failures = {Failure::kRankDeficient};
    fit.notices.push_back({BLB_CAUSE_NO_RATIO,
                           text("The denominator, the mean of '", data.schema.name(1),
                                "', is zero, so there is no ratio."),
                           {0}});
  }
  if (fit.estimate.emplace(sums.estimate(moment, pass.centre)).n_elem > kMostInfluenceEntries)
    return fit;
  auto influence = std::make_shared<MomentInfluence>();
  influence->moment = moment;
  influence->order = data.schema.order;
  influence->weight_scale = scale;
  influence->total = total;
  influence->mean = pass.centre + sums.first / total;
  influence->products = sums.centred(moment) / total;
  fit.assess = [scaled, influence](const FullData& clustered) {
    return assess_moments(scaled, influence, clustered);
  };
  return fit;
}

}  // namespace blb
