#include "estimators/quantile_regression/resamples.h"

#include "data/label_index.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Of a subset's own plane, whose root only guides the search.
constexpr double kOwnRowsPerParameter = 200;

// One plane, and where the counts act on it.
struct ResampledPlane {
  const FittedPlane* fit;
  mat scores;  // for each count
  // The band's rows that have a count, and which.
  std::vector<std::pair<uword, uword>> counted;
};

class PlaneResampler : public SubsetFit {
 public:
  // On rows that are all there are.
  PlaneResampler(const PlaneInfluence& start, const SubsetData& data)
      : SubsetFit(data), coordinates_(start.coordinates), weights_(data.row_weights()) {
    PlaneRows rows;
    rows.x.set_size(weights_.n_elem, coordinates_.size());
    rows.y.set_size(weights_.n_elem);
    rows.weight.set_size(weights_.n_elem);
    data.for_each_block([&](const Block& block, uword first) {
      const PlaneRows part(coordinates_, block);
      const arma::span own(first, first + block.rows() - 1);
      rows.x.rows(own.a, own.b) = part.x;
      rows.y(own) = part.y;
      rows.weight(own) = part.weight;
      rows.numbers.insert(rows.numbers.end(), part.numbers.begin(), part.numbers.end());
    });
    own_.reserve(start.planes.size());
    for (const Plane& plane : start.planes) fit_own(plane, rows);
  }

  // `scores` has a row for each count, of these `weights`. `certain` gives the units of the bands
  // that have a count of their own, and `count_of` says which that is.
  PlaneResampler(const FittedPlanes& full, const SubsetData& data, const mat& scores, vec weights,
                 const LabelIndex& certain, const std::vector<uword>& count_of)
      : SubsetFit(data), coordinates_(full.influence.coordinates), weights_(std::move(weights)) {
    const uword size = coordinates_.size();
    for (const FittedPlane& fit : full.planes) {
      const uword first = planes_.size() * size;
      ResampledPlane& plane = planes_.emplace_back();
      plane.fit = &fit;
      plane.scores = scores.cols(first, first + size - 1);
      for (uword i = 0; i < fit.band.units.size(); ++i) {
        const std::optional<size_t> unit = certain.find(fit.band.units[i]);
        if (unit) plane.counted.emplace_back(i, count_of[*unit]);
      }
    }
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    const uword columns = coordinates_.to_entries.n_rows;
    Estimates estimates{
        mat(planes_.size() * columns, counts.n_cols), {counts.n_cols, Failures()}, {}};
    const mat changes = counts.each_col() - weights_;
    for (uword t = 0; t < planes_.size(); ++t) {
      const Band& band = planes_[t].fit->band;
      const mat gradients = (planes_[t].scores.t() * changes).eval().each_col() + band.gradient;
      const vec usual = band.weights();
      vec weights = usual;
      for (uword k = 0; k < counts.n_cols; ++k) {
        data_.monitor.check();
        for (const auto& [row, count] : planes_[t].counted) {
          weights[row] = usual[row] * counts.at(count, k) / weights_[count];
        }
        const Vertex vertex =
            band.solve(weights, gradients.col(k), coordinates_.total, data_.monitor);
        estimates.values.col(k).subvec(t * columns, (t + 1) * columns - 1) =
            band.coefficients(vertex, coordinates_, planes_[t].fit->coefficients);
        estimates.failures[k].resize(
            (t + 1) * columns, vertex.found ? Failure::kRankDeficient : Failure::kUnconverged);
      }
    }
    return estimates;
  }

 private:
  void fit_own(const Plane& start, const PlaneRows& rows) {
    data_.monitor.check();
    FittedPlane& fit = own_.emplace_back();
    Band& band = fit.band;
    band.plane = start;
    band.rows = rows;
    band.rows.weight %= weights_;
    band.copies.ones(weights_.n_elem);
    for (uword i = 0; i < weights_.n_elem; ++i) band.units.push_back(static_cast<int64_t>(i));
    const Vertex vertex = band.fit_alone(kOwnRowsPerParameter, coordinates_.total, data_.monitor);
    fit.coefficients =
        band.coefficients(vertex, coordinates_, filled(coordinates_.to_entries.n_rows, 0));
    ResampledPlane& plane = planes_.emplace_back();
    plane.fit = &fit;
    plane.scores = rows.x.each_col() % (rows.weight % band.plane.pulls(band.plane.residuals(rows)));
    for (uword i = 0; i < weights_.n_elem; ++i) {
      plane.counted.emplace_back(i, static_cast<uword>(band.units[i]));
    }
  }

  const Coordinates& coordinates_;
  vec weights_;
  std::vector<FittedPlane> own_;
  std::vector<ResampledPlane> planes_;
};

// The units that stand only for themselves, and the number of a count of each.
struct CertainUnits {
  explicit CertainUnits(const Subset& subset) {
    const Units& units = subset.units;
    for (uword unit = 0; unit < units.size(); ++unit) {
      const int64_t label = units.label.empty() ? subset.rows.number(unit) : units.label[unit];
      if (units.excess[unit] > kCountSlack || labels.find(label)) continue;
      labels.add(label);
      count_of.push_back(units.clustered() ? units.row_begin(unit) : unit);
    }
  }

  LabelIndex labels;
  std::vector<uword> count_of;
};

class SummedPlanes : public PlaneResampler {
 public:
  SummedPlanes(const FittedPlanes& full, const SubsetData& data, const SummedSubset& summed,
               const CertainUnits& certain)
      : PlaneResampler(full, data, summed.sums.t(), data.subset.units.weight, certain.labels,
                       certain.count_of),
        influence_(full.influence.of_scores(summed.sums)) {}

  std::optional<Asymptotics> asymptotics() const override {
    Asymptotics found = cluster_sandwich(data_.subset.units, influence_, data_.subset.units.weight);
    found.error.reset();  // it lacks the density
    return found;
  }

 private:
  mat influence_;
};

}  // namespace

void FittedPlanes::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                       Workspace& work) const {
  const mat scores = influence.scores(block, work);
  for (uword i = 0; i < scores.n_rows; ++i) {
    for (uword j = 0; j < scores.n_cols; ++j) targets[i][j] += scores.at(i, j);
  }
}

std::unique_ptr<SubsetFit> FittedPlanes::fit_subset(const SubsetData& data,
                                                    const SummedSubset& summed) const {
  require_intact(!planes.empty());
  return std::make_unique<SummedPlanes>(*this, data, summed, CertainUnits(data.subset));
}

std::unique_ptr<SubsetFit> FittedPlanes::fit_rows(const SubsetData& data) const {
  if (planes.empty() || !data.drawn_by_influence) {
    return std::make_unique<PlaneResampler>(influence, data);
  }
  Workspace work;
  const mat scores =
      data.stacked(width(), [&](const Block& block) { return influence.scores(block, work); });
  const CertainUnits certain(data.subset);
  return std::make_unique<PlaneResampler>(*this, data, scores, data.row_weights(), certain.labels,
                                          certain.count_of);
}

void FittedPlanes::validate(const Schema& schema) const {
  influence.validate(schema, 0);
  require_intact(planes.empty() || planes.size() == influence.planes.size());
  for (const FittedPlane& fit : planes) {
    fit.band.validate(influence.coordinates.size());
    require_intact(fit.coefficients.n_elem == schema.columns());
  }
}

}  // namespace blb
