#include "panels/resamples.h"

#include "estimation/cluster_sums.h"

namespace blb {
namespace {

// Sums are exact, so far less of a direction than in a refit is still there.
constexpr double kLostSumShare = 1e-8;

struct ClusterInfluence : Influence {
  uvec failed;

  mat of(const Block& block, Workspace& /*work*/) const override {
    return of_scores(block.dense.t()).t();
  }
  mat scores(const Block& block, Workspace& /*work*/) const override { return block.dense; }
  mat of_scores(mat scores) const override {
    scores.rows(failed).fill(kNaN);
    return scores;
  }
  vec importance(const Block& block, const vec& variance, Workspace& /*work*/) const override {
    return arma::max(largest_squares(block.dense, precision_of(variance)), block.extras.col(0));
  }
};

class ClusterSubset : public SubsetFit {
 public:
  ClusterSubset(const ClusterEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        of_(estimator),
        panel_(*estimator.entries.panel),
        fit_(*estimator.entries.fit),
        influence_(data.matrix()),
        weights_(data.subset.units.weight),
        clusters_(weights_.n_elem) {
    for (uword i = 0; i < clusters_.n_elem; ++i)
      clusters_[i] = static_cast<uword>(data.subset.rows.number(i));
  }

 protected:
  Estimates blank(const mat& counts) const {
    Estimates found{
        arma::repmat(of_.estimate, 1, counts.n_cols), {counts.n_cols, of_.failures}, {}};
    found.score_sums = (influence_.t() * counts).eval().each_col() - influence_.t() * weights_;
    return found;
  }

  static void blank_failures(Estimates& found) {
    for (uword k = 0; k < found.values.n_cols; ++k) {
      for (uword j = 0; j < found.values.n_rows; ++j) {
        if (found.failures[k][j] != Failure::kNone) found.values(j, k) = kNaN;
      }
    }
  }

  const ClusterEstimator& of_;
  const Panel& panel_;
  const PanelFit& fit_;
  mat influence_;  // clusters x entries
  vec weights_;
  uvec clusters_;
};

class HeldEffects final : public ClusterSubset {
 public:
  HeldEffects(const ClusterEstimator& estimator, const SubsetData& data)
      : ClusterSubset(estimator, data) {
    const HeavyClusters* heavy = estimator.heavy;
    if (heavy == nullptr) return;
    std::vector<uword> rows;
    std::vector<uword> places;
    for (uword i = 0; i < clusters_.n_elem; ++i) {
      const auto* at =
          std::lower_bound(heavy->clusters.begin(), heavy->clusters.end(), clusters_[i]);
      if (at == heavy->clusters.end() || *at != clusters_[i]) continue;
      rows.push_back(i);
      places.push_back(static_cast<uword>(at - heavy->clusters.begin()));
    }
    heavy_rows_ = uvec(rows);
    sums_ = heavy->sums.cols(uvec(places));
    unsampled_ = heavy->total - (data.drawn_by_influence ? vec(sums_ * weights_(heavy_rows_))
                                                         : vec(arma::sum(heavy->sums, 1)));
    const mat hessian = equations(heavy->total).hessian;
    to_coefficients_ = fit_.columns.to_coefficients(panel_.model);
    to_scores_ = hessian * fit_.columns.composition(0, 0, arma::size(to_coefficients_.t()));
    invert_.emplace(hessian, to_coefficients_, kLostSumShare);
  }

  Estimates resample(const mat& given, bool with_errors) const override {
    Estimates found = blank(given);
    if (with_errors) found.errors.set_size(arma::size(found.values));
    const double scale = scale_of_counts();
    const bool anchored = data_.drawn_by_influence || clusters_.n_elem == panel_.cluster_count();
    mat linear = found.score_sums;
    if (!anchored || !data_.resampled) linear = scale * influence_.t() * given;
    if (invert_) {
      const mat counts = scale * given.rows(heavy_rows_);
      const mat own = influence_.rows(heavy_rows_).t();
      linear -= own * counts;
      if (anchored && data_.resampled) linear.each_col() += own * weights_(heavy_rows_);
      solve(sums_ * counts, linear, given, found);
    } else {
      found.values += linear;
      for (uword k = 0; k < found.errors.n_cols; ++k)
        found.errors.col(k) = sandwich(influence_.t(), given.col(k)).error;
    }
    blank_failures(found);
    return found;
  }

  uword bundle_size() const override { return 4 * kBundleSize; }
  std::optional<Asymptotics> asymptotics() const override {
    std::optional<Asymptotics> found = SubsetFit::asymptotics();
    if (found) found->error = sandwich(influence_.t(), weights_).error;
    return found;
  }

 private:
  // The resamples of the methods that rescale are smaller.
  double scale_of_counts() const {
    return static_cast<double>(panel_.cluster_count()) / arma::accu(weights_);
  }

  Asymptotics sandwich(const mat& influence, const vec& counts) const {
    return cluster_sandwich(data_.subset.units, scale_of_counts() * influence, counts);
  }

  NormalEquations equations(const vec& sums) const {
    const uword size = fit_.columns.size();
    return {fit_.columns, mat(sums.memptr(), size, size), sums.tail(size), fit_.parameters};
  }

  // `light` has the linear term of the other clusters.
  void solve(const mat& sums, const mat& light, const mat& counts, Estimates& found) const {
    // Each resample replaces only the heavy clusters' columns.
    mat scores = found.errors.is_empty() ? mat() : mat(to_scores_ * influence_.t());
    for (uword k = 0; k < sums.n_cols; ++k) {
      data_.monitor.check();
      const NormalEquations own = equations(sums.col(k) + unsampled_);
      const mat inverse = invert_.value()(own.hessian, Failure::kRankDeficient, found.failures[k]);
      const vec step = inverse * (own.scores + to_scores_ * light.col(k));
      found.values.col(k) += to_coefficients_ * step;
      if (found.errors.is_empty()) continue;
      scores.cols(heavy_rows_) = own.projection.t() * heavy_products(step);
      found.errors.col(k) = sandwich(to_coefficients_ * inverse * scores, counts.col(k)).error;
    }
  }

  // Of the working columns with the residuals after `step`, in each heavy cluster.
  mat heavy_products(const vec& step) const {
    const uword size = fit_.columns.size();
    mat products = sums_.tail_rows(size);
    for (uword j = 0; j < step.n_elem; ++j)
      products -= step[j] * sums_.rows(j * size, (j + 1) * size - 1);
    return products;
  }

  uvec heavy_rows_;
  mat sums_;
  vec unsampled_;
  mat to_coefficients_;
  mat to_scores_;  // from the coefficients' linear term
  std::optional<Inverter> invert_;
};

// Of all the clusters.
class RefittedEffects final : public ClusterSubset {
 public:
  using ClusterSubset::ClusterSubset;

  Estimates resample(const mat& counts, bool with_errors) const override {
    Estimates found = blank(counts);
    if (with_errors) found.errors = mat(arma::size(found.values), arma::fill::value(kNaN));
    const AverageEffects* averages = of_.entries.averages;
    for (uword k = 0; k < counts.n_cols; ++k) {
      CountedPanel data{panel_, data_.monitor, of_.refit_threads.value_or(1), vec(counts.n_rows)};
      data.counts(clusters_) = counts.col(k);
      const PanelFit refit = refit_panel(data, fit_);
      const Failures own =
          averages != nullptr ? averages->failures(refit.failures, fit_.failures) : refit.failures;
      for (uword j = 0; j < own.size(); ++j) {
        if (found.failures[k][j] == Failure::kNone) found.failures[k][j] = own[j];
      }
      found.values.col(k) =
          averages != nullptr ? averages->values(data, refit) : coefficients_of(panel_, refit);
      if (with_errors && !refit.levels->diagonal.is_empty())
        found.errors.col(k) = errors_of(data, refit);
    }
    blank_failures(found);
    return found;
  }

  Estimates own() const override { return blank(weights_); }
  uword bundle_size() const override { return 1; }
  std::optional<Asymptotics> asymptotics() const override {
    return cluster_sandwich(data_.subset.units, influence_.t(), weights_);
  }

 private:
  vec errors_of(const CountedPanel& data, const PanelFit& refit) const {
    const AverageEffects* averages = of_.entries.averages;
    const PanelInfluence found = cluster_influence(
        data, refit, averages != nullptr ? averages->tangents(data, refit) : Tangents());
    mat of_a_copy = (averages != nullptr ? found.others : found.coefficients).cols(clusters_);
    const vec counts = data.counts(clusters_);
    of_a_copy.each_row() /= vec(counts).replace(0, 1).t();
    return cluster_sandwich(data_.subset.units, of_a_copy, counts).error;
  }
};

}  // namespace

std::unique_ptr<SubsetFit> ClusterEstimator::fit_subset(const SubsetData& data) const {
  if (refit_threads) return std::make_unique<RefittedEffects>(*this, data);
  return std::make_unique<HeldEffects>(*this, data);
}

Traits ClusterEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  offered.coefficients = entries.panel->model.spec.ridge > 0 ? 0 : entries.fit->parameters.n_elem;
  offered.remedies.unconverged = "Try another link, or a simpler model";
  offered.remedies.undetermined =
      "rank-deficient, as when the few clusters in which it varies are left out. No bootstrap can "
      "assess what only one or two clusters show; merge or drop rare levels";
  if (refit_threads > 1) offered.concurrency = Concurrency::kNone;
  return offered;
}

FullFit ClusterEstimator::fit_full_data(const FullData& data) const {
  FullFit fit;
  if (!data.estimating) return fit;
  fit.estimate = estimate;
  fit.failures = failures;
  const auto influence = std::make_shared<ClusterInfluence>();
  for (uword j = 0; j < failures.size(); ++j) {
    if (failures[j] != Failure::kNone)
      influence->failed = arma::join_cols(influence->failed, uvec{j});
  }
  fit.assess = [influence](const FullData& /*clustered*/) {
    Assessment found;
    found.influence = influence;
    return found;
  };
  return fit;
}

ClusterTable::ClusterTable(const Panel& panel, const mat& influence, const vec& leverages)
    : table_(static_cast<int64_t>(influence.n_cols)) {
  table_.call_rows_clusters();
  table_.add(Term(Variable::matrix(influence.memptr(), influence.n_rows,
                                   static_cast<int64_t>(influence.n_rows), 1)));
  table_.add_extra("leverage", leverages.memptr());
  const Tally& known = panel.counts.clusters();
  for (uword g = 0; !known.entries().empty() && g < influence.n_cols; ++g) {
    const Tally::Entry& cluster = known.entries()[known.index_of(panel.clusters.label(g))];
    strata_.push_back(cluster.stratum);
    probabilities_.push_back(cluster.probability);
  }
  const Schema& schema = panel.rows.schema();
  if (schema.stratified) table_.set_strata(strata_.data());
  if (schema.has(Role::kProbability))
    table_.set_values(Role::kProbability, probabilities_.data(), nullptr);
}

}  // namespace blb
