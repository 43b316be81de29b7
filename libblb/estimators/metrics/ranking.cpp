#include "estimators/metrics/ranking.h"

#include "support/hash.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A bin of this many rows is sorted within the L1 cache.
constexpr double kRowsOfABin = 1000;
constexpr uword kMostRankBins = 1024;
// Knots lie this share of a class apart in its middle, and closer in its tails. The error of a
// derivative between them is then far below the gap between two metrics that are worth comparing.
constexpr double kKnotSpacing = 1.0 / 2048;

// Walks through the distinct values, and keeps a few thousand as knots.
class CurveBuilder {
 public:
  CurveBuilder(Metric metric, double negatives, double positives)
      : walk_(metric, negatives, positives), totals_{negatives, positives} {}

  void add(double value, double negative, double positive) {
    if (negative + positive == 0) return;
    const arma::vec2 derivatives = walk_.step(negative, positive);
    const double above =
        std::max(negative + positive, totals_[0] + totals_[1] - passed_[0] - passed_[1]);
    passed_[0] += negative;
    passed_[1] += positive;
    const bool jumps = passed_[0] > limits_[0] || passed_[1] > limits_[1];
    // The value before a jump is a knot too, so that nothing is interpolated across it.
    if (jumps) keep_last();
    last_ = {value, derivatives[0], derivatives[1], above / (totals_[0] + totals_[1])};
    if (!jumps) return;
    keep_last();
    for (size_t label = 0; label < 2; ++label) {
      const double left = std::max(0.0, totals_[label] - passed_[label]);
      limits_[label] = passed_[label] + 2 * kKnotSpacing * std::sqrt(passed_[label] * left);
    }
  }

  void add_bin(const std::vector<double>& gathered) {
    require_intact(gathered.size() % 2 == 0);
    rows_.resize(gathered.size() / 2);
    for (size_t i = 0; i < rows_.size(); ++i) rows_[i] = {gathered[2 * i], gathered[2 * i + 1]};
    std::sort(rows_.begin(), rows_.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    double negative = 0;
    double positive = 0;
    for (size_t i = 0; i < rows_.size(); ++i) {
      negative += std::max(0.0, -rows_[i].second);
      positive += std::max(0.0, rows_[i].second);
      if (i + 1 < rows_.size() && rows_[i + 1].first == rows_[i].first) continue;
      add(rows_[i].first, std::exchange(negative, 0), std::exchange(positive, 0));
    }
  }

  MetricCurve finish() {
    keep_last();
    require_intact(!kept_.empty());
    const mat kept(kept_.data(), 4, kept_.size() / 4);
    MetricCurve curve{walk_.metric(), kept.row(0).t(), kept.rows(1, 2), kept.row(3).t()};
    walk_.finish(curve.derivatives);
    return curve;
  }

 private:
  void keep_last() {
    if (last_) kept_.insert(kept_.end(), last_->begin(), last_->end());
    last_.reset();
  }

  RankWalk walk_;
  std::array<double, 2> totals_;
  std::array<double, 2> passed_{};
  std::array<double, 2> limits_{};
  std::optional<std::array<double, 4>> last_;  // what a MetricCurve has of a value
  std::vector<double> kept_;
  std::vector<std::pair<double, double>> rows_;
};

}  // namespace

void EdgePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  mat& values = work.get<mat>();
  scanned.block.in_order(scanned.schema.order, values);
  for (uword i = 0; i < values.n_rows; ++i) {
    const auto number = static_cast<uint64_t>(scanned.block.number(i));
    if (uniform_from(mix((number + 1) * kGoldenGamma)) >= chance) continue;
    for (uword j = 1; j < values.n_cols; ++j) totals.gathered(j - 1).push_back(values.at(i, j));
  }
}

void BinPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  mat& values = work.get<mat>();
  scanned.block.in_order(scanned.schema.order, values);
  for (uword j = 0; j < edges.size(); ++j) {
    const auto bins = edges[j].find(values.unsafe_col(j + 1));
    mat& tied = on_knots(totals, j);
    for (uword i = 0; i < values.n_rows; ++i) {
      if (bins[i] < first || bins[i] >= end) continue;
      const double value = values.at(i, j + 1);
      const double weight = scanned.block.weight[i];
      if (value == edges[j].knots[bins[i]]) {
        tied.at(values.at(i, 0) == 1 ? 1 : 0, bins[i]) += weight;
        continue;
      }
      std::vector<double>& gathered = between(totals, j, bins[i]);
      gathered.push_back(value);
      gathered.push_back((2 * values.at(i, 0) - 1) * weight);
    }
  }
}

void BinPass::validate(const Schema& schema) const {
  require_intact(edges.size() + 1 == schema.columns() && most_bins <= 2 * kMostRankBins);
  for (const MetricCurve& of_column : edges) {
    require_intact(!of_column.knots.is_empty() && of_column.knots.n_elem <= most_bins);
  }
}

std::vector<MetricCurve> rank_curves(Metric metric, const FullData& data, double negatives,
                                     double positives) {
  const uword columns = data.schema.columns() - 1;
  const auto rows = static_cast<double>(data.rows);
  EdgePass sampling;
  sampling.chance = std::min(1 / kRowsOfABin, static_cast<double>(kMostRankBins) / rows);
  Totals sampled = data.reduce(sampling);
  BinPass pass;
  for (uword j = 0; j < columns; ++j) {
    sampled.gathered(j).push_back(-kInfinity);
    pass.edges.push_back({0, arma::unique(vec(sampled.gathered(j))), {}});
    pass.most_bins = std::max(pass.most_bins, pass.edges.back().knots.n_elem);
  }

  const double passes = std::ceil(2 * rows * static_cast<double>(columns) / kMostGatheredValues);
  const auto bins_of_a_pass =
      static_cast<uword>(std::ceil(static_cast<double>(pass.most_bins) / passes));
  std::vector<CurveBuilder> builders(columns, {metric, negatives, positives});
  for (; pass.first < pass.most_bins; pass.first = pass.end) {
    pass.end = pass.first + bins_of_a_pass;
    Totals totals = data.reduce(pass);
    for (uword j = 0; j < columns; ++j) {
      const vec& knots = pass.edges[j].knots;
      const mat& tied = pass.on_knots(totals, j);
      for (uword bin = pass.first; bin < std::min(pass.end, knots.n_elem); ++bin) {
        builders[j].add(knots[bin], tied(0, bin), tied(1, bin));
        builders[j].add_bin(pass.between(totals, j, bin));
      }
    }
  }
  std::vector<MetricCurve> curves;
  curves.reserve(columns);
  for (CurveBuilder& builder : builders) curves.push_back(builder.finish());
  return curves;
}

}  // namespace blb
