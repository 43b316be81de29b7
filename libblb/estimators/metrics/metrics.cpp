#include "estimators/metrics/metrics.h"

#include "estimators/metrics/metric_subset.h"
#include "estimators/metrics/ranking.h"
#include "support/registry.h"

namespace blb {
namespace {

// Checks the columns that must be 0 or 1, and weighs the classes.
struct ClassPass : Pass {
  bool predicted = false;  // all columns must be, and not only the labels'

  // The table of a column, as in metric.h. The labels' own has the classes on its diagonal.
  static mat& table(Totals& totals, uword column) { return totals.sum(column + 1, 2, 2); }
  static mat& rows(Totals& totals) { return totals.sum(0, 2); }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override {
    const Block& block = scanned.block;
    mat& values = work.get<mat>();
    block.in_order(scanned.schema.order, values);
    for (uword j = 0; j < (predicted ? values.n_cols : 1); ++j) {
      mat& cells = table(totals, j);
      for (uword i = 0; i < block.rows(); ++i) {
        const double value = values.at(i, j);
        if (value * (1 - value) != 0) refuse(scanned.schema.name(j), j == 0, value);
        cells.at(static_cast<uword>(values.at(i, 0)), static_cast<uword>(value)) += block.weight[i];
      }
    }
    const vec used = arma::sign(block.weight);
    const double positives = arma::dot(used, values.col(0));
    rows(totals) += vec{arma::accu(used) - positives, positives};
  }

  [[noreturn]] static void refuse(const std::string& name, bool labels, double value) {
    fail(Fault::kData, "column '", name, "' has the value ", value, ", but ",
         labels ? "the first column holds the labels, which must be binary: 1 for a positive and 0 "
                  "for a negative"
                : "a predicted class must be 0 or 1: compare a score with a threshold first, or "
                  "give the threshold");
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.predicted);
  }
};

std::vector<MetricCurve> class_curves(Metric metric, const FullData& data, FullFit& fit) {
  std::vector<MetricCurve> curves;
  for (uword j = 0; j + 1 < data.schema.columns(); ++j) {
    const mat& table = ClassPass::table(data.first_pass, j + 1);
    curves.push_back({metric_of(metric, table), {0, 1}, metric_derivatives(metric, table)});
    const bool defined = std::isfinite(curves.back().metric);
    fit.failures.push_back(defined ? Failure::kNone : Failure::kRankDeficient);
    if (defined) continue;
    curves.back().derivatives.zeros();
    fit.notices.push_back({BLB_CAUSE_ZERO_DENOMINATOR,
                           text("Column '", data.schema.name(j + 1),
                                "' predicts no positive, so its precision has a denominator of "
                                "zero, and no estimate."),
                           {j}});
  }
  return curves;
}

void hold_rows_that_matter(Metric metric, const FullData& data, int64_t b,
                           MetricInfluence& influence) {
  const double factor = influence.importance_scale(b, influence.curves.size()).factor;
  const mat& rows = ClassPass::rows(data.first_pass);
  // A rare class gets as many rows of a subset as it would if the two were equal.
  if (4 * rows.min() <= arma::accu(rows)) {
    (rows[1] < rows[0] ? influence.of_a_positive : influence.of_a_negative) =
        static_cast<double>(b) / 2 / rows.min() / factor;
  }
  // A precision is far from linear in the few rows above its threshold. So the k-th highest row has
  // the chance of this many over k.
  constexpr double kTopRows = 500;
  if (metric == Metric::kAveragePrecision)
    influence.of_the_top = kTopRows / arma::accu(rows) / factor;
}

}  // namespace

void register_metrics(Registry& classes) {
  classes.add<MetricEstimator>("classifier metrics");
  classes.add<ClassPass>("class sums");
  classes.add<EdgePass>("rank edges");
  classes.add<BinPass>("rank bins");
  classes.add<MetricInfluence>("metric influence");
  classes.add<MetricTerms>("metric cluster terms");
}

std::vector<std::string> MetricEstimator::entry_names(const Schema& schema) const {
  require_plain_columns(schema);
  if (schema.columns() < 2) {
    fail(Fault::kArgument, "there is only the column '", schema.name(0),
         "', but a score needs one of labels, and then one or more of ",
         is_ranking(metric) ? "scores" : "predicted classes");
  }
  std::vector<std::string> names = schema.column_names();
  names.erase(names.begin());
  return names;
}

std::unique_ptr<SubsetFit> MetricEstimator::fit_subset(const SubsetData& data) const {
  return fit_metrics_of_rows(metric, data);
}

Traits MetricEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.remedies.not_finite = "without a row of some true or predicted class. Score more rows";
  return offered;
}

std::shared_ptr<const Pass> MetricEstimator::first_pass(bool /*estimating*/,
                                                        const Shortcuts& /*shortcuts*/) const {
  auto pass = std::make_shared<ClassPass>();
  pass->predicted = !is_ranking(metric);
  return pass;
}

FullFit MetricEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  const vec classes = ClassPass::table(data.first_pass, 0).diag();
  if (!arma::all(classes > 0)) {
    fit.refusal = text("the labels in column '", data.schema.name(0), "' have one class only, ",
                       classes[0] > 0 ? 0 : 1, ", but a score needs both 0 and 1");
  }
  if (!fit.refusal.empty() || !data.estimating) return fit;

  const std::vector<MetricCurve> curves = is_ranking(metric)
                                              ? rank_curves(metric, data, classes[0], classes[1])
                                              : class_curves(metric, data, fit);
  vec& estimate = fit.estimate.emplace(curves.size());
  for (uword j = 0; j < estimate.n_elem; ++j) estimate[j] = curves[j].metric;
  fit.assess = [metric = metric, curves](const FullData& clustered) {
    auto terms = std::make_shared<MetricTerms>();
    terms->metric = metric;
    terms->full.order = clustered.schema.order;
    terms->full.curves = curves;
    if (clustered.influence_b)
      hold_rows_that_matter(metric, clustered, *clustered.influence_b, terms->full);
    Assessment found;
    found.influence = std::make_shared<MetricInfluence>(terms->full);
    if (clustered.cluster_sums_pay(terms->width(), false)) found.cluster_terms = std::move(terms);
    return found;
  };
  return fit;
}

}  // namespace blb
