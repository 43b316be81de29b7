#include "estimators/callback/guided_influence.h"

#include "linalg/cholesky.h"
#include "linalg/products.h"

namespace blb {
namespace {

// With more, a joint distance costs much and hides a row that is extreme in few of them.
constexpr uword kMostJointMeasurements = 32;
// Keeps a column that is made of others, but for rounding, from deciding the distance.
constexpr double kCorrelationRidge = 1e-4;

// The row that lies k-th furthest out gets the probability b / (30 k), which adds about b / 6 to a
// subset. Going by rank keeps one wild value from hiding the rest.
constexpr double kUnitsPerOutlier = 30;
// What rare classes may add, and unusual clusters too, as a share of b.
constexpr double kClassBudget = 0.2;

// A bin is a distance's exponent and 6 more bits, so it is about 1% wide.
constexpr unsigned kDroppedBits = 46;
constexpr uword kDistanceBins = 4096;
// Tied data give round distances, which must not lie on the edge of a bin.
constexpr double kUnroundOffset = 1.00731;

bool is_joint(uword measurements) {
  return measurements > 1 && measurements <= kMostJointMeasurements;
}

void set_means(const FullData& data, GuidedInfluence& guides) {
  const uword numbers = guides.choice.count(data.schema);
  const mat& sums = TallyPass::sums(data.first_pass, numbers);
  std::vector<double> means;
  std::vector<uword> binary;
  for (uword j = 0; j < numbers; ++j) means.push_back(sums(1, j) / sums(0, j));
  for (uword j = 0; j < data.schema.guide_labels; ++j) {
    const LabelSums& counts = guides.classes.counts[numbers + j];
    if (counts.size() != 2) continue;
    binary.push_back(j);
    guides.indicated.push_back(counts.label(0));
    means.push_back(*counts.sums(0) / static_cast<double>(data.rows));
  }
  guides.binary = binary;
  guides.mean = means;
  guides.scale.ones(means.size());
}

void set_spreads(const FullData& data, GuidePass& pass) {
  GuidedInfluence& guides = pass.guides;
  const uword size = guides.mean.n_elem;
  if (size == 0 && guides.classes.crossings.empty()) return;
  Totals totals = data.reduce(pass);
  guides.classes.cell_counts = totals.sum(1, guides.classes.cell_counts.n_elem);
  const mat products =
      totals.sum(0, size, is_joint(size) ? size : 1) / static_cast<double>(data.rows);
  guides.scale = 1 / arma::sqrt(is_joint(size) ? vec(products.diag()) : vec(products));
  for (uword j = 0; j < size; ++j) {
    const bool constant = j < guides.classes.counts.size() && j + guides.binary.n_elem < size &&
                          guides.classes.counts[j].size() == 1;
    if (constant || !std::isfinite(guides.scale[j])) guides.scale[j] = 0;
  }
  if (!is_joint(size)) return;
  mat correlations = arma::symmatu(products) % (guides.scale * guides.scale.t());
  correlations.replace(kNaN, 0);
  correlations.diag() += kCorrelationRidge;
  guides.precision = Cholesky(correlations, filled(size, 1)).inverse();
}

void set_ranks(const FullData& data, GuidePass& pass) {
  GuidedInfluence& guides = pass.guides;
  if (!arma::any(guides.scale)) return;
  pass.binning = true;
  const vec counts = data.reduce(pass).sum(0, kDistanceBins);
  const vec ranks = static_cast<double>(data.rows) - arma::cumsum(counts) + (counts + 1) / 2;
  guides.by_distance = guides.usual_b / kUnitsPerOutlier / ranks;
}

}  // namespace

mat GuidedInfluence::measurements(const mat& numbers, const Block& block) const {
  mat values(block.rows(), mean.n_elem, arma::fill::none);
  for (uword j = 0; j < values.n_cols; ++j) {
    vec column = values.unsafe_col(j);
    if (j < numbers.n_cols) {
      column = (numbers.col(j) - mean[j]) * scale[j];
    } else {
      const uword k = j - numbers.n_cols;
      const int64_t* labels = block.guide_labels.colptr(binary[k]);
      for (uword i = 0; i < column.n_elem; ++i) {
        column[i] = (static_cast<double>(labels[i] == indicated[k]) - mean[j]) * scale[j];
      }
    }
    if (kernels().all_finite(column.n_elem, column.memptr())) continue;
    for (double& value : column) value = std::isfinite(value) ? value : 0;
  }
  return values;
}

// The squared Mahalanobis distance, plus the largest square of any one measurement.
uvec GuidedInfluence::distance_bins(const mat& numbers, const Block& block) const {
  const mat values = measurements(numbers, block);
  const uword rows = values.n_rows;
  mat weighted(rows, precision.n_cols, arma::fill::none);
  if (!precision.is_empty()) block_product(values, precision, weighted);
  vec largest(rows, arma::fill::zeros);
  vec distance = filled(rows, kUnroundOffset);
  for (uword j = 0; j < values.n_cols; ++j) {
    kernels().raise_to_scaled(rows, values.colptr(j), 1, largest.memptr());
    if (j < weighted.n_cols) {
      kernels().multiply_add(rows, values.colptr(j), weighted.colptr(j), distance.memptr());
    }
  }
  kernels().multiply_add(rows, largest.memptr(), largest.memptr(), distance.memptr());
  uvec bins(rows, arma::fill::none);
  for (uword i = 0; i < rows; ++i) {
    bins[i] =
        std::min<uword>((bits_of(distance[i]) - bits_of(1.0)) >> kDroppedBits, kDistanceBins - 1);
  }
  return bins;
}

uword GuidedInfluence::score_count(uword /*entries*/) const {
  return 1 + (matchable() ? given.extras.n_elem : std::min(mean.n_elem, kMostJointMeasurements));
}

mat GuidedInfluence::of(const Block& block, Workspace& work) const {
  // Matching takes the scores of a subset's rows, which have no guides.
  if (matchable()) return arma::join_rows(filled(block.rows(), 1), given.of(block, work));
  const mat values = measurements(choice.numbers(block, work.get<mat>()), block);
  return arma::join_rows(filled(block.rows(), 1),
                         values.head_cols(std::min(mean.n_elem, kMostJointMeasurements)));
}

vec GuidedInfluence::importance(const Block& block, const vec& /*variance*/,
                                Workspace& work) const {
  const mat& numbers = choice.numbers(block, work.get<mat>());
  vec probabilities = by_distance.is_empty() ? filled(block.rows(), 0)
                                             : vec(by_distance(distance_bins(numbers, block)));
  classes.raise(numbers, block, probabilities);
  for (double& probability : probabilities) probability = probability > usual ? probability : 0;
  return probabilities;
}

ImportanceScale GuidedInfluence::importance_scale(int64_t b, uword /*rank*/) const {
  return {static_cast<double>(b) / usual_b, kClassBudget * static_cast<double>(b)};
}

void GuidedInfluence::validate(const Schema& schema, uword /*entries*/) const {
  const uword numbers = choice.count(schema);
  const uword size = numbers + binary.n_elem;
  require_intact(choice.named == (schema.guides() > 0) &&
                 !(choice.named && (choice.columns || choice.response)) && mean.n_elem == size &&
                 scale.n_elem == size && indicated.size() == binary.n_elem &&
                 arma::all(binary < schema.guide_labels) &&
                 (precision.is_empty() || arma::size(precision) == arma::size(size, size)) &&
                 (by_distance.is_empty() || by_distance.n_elem == kDistanceBins));
  classes.validate(numbers + schema.guide_labels);
  given.validate(schema, given.extras.n_elem);
}

void GuidePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& block = scanned.block;
  const mat& numbers = guides.choice.numbers(block, work.get<mat>());
  if (binning) {
    mat& counts = totals.sum(0, kDistanceBins);
    for (const uword bin : guides.distance_bins(numbers, block)) ++counts[bin];
    return;
  }
  const mat values = guides.measurements(numbers, block);
  const uword size = values.n_cols;
  if (is_joint(size)) {
    add_block_cross_product(values, nullptr, columns_of(values), totals.sum(0, size, size));
  } else if (size > 0) {
    totals.sum(0, size) += arma::sum(arma::square(values), 0).t();
  }
  mat& cells = totals.sum(1, guides.classes.cell_counts.n_elem);
  if (cells.is_empty()) return;
  for (const uword cell : guides.classes.cells_of(guides.classes.classes_of(numbers, block)))
    ++cells[cell];
}

std::shared_ptr<const Influence> guided_influence(const FullData& data,
                                                  const GivenInfluence& given) {
  GuidePass pass;
  GuidedInfluence& guides = pass.guides;
  guides.given = given;
  guides.choice = GuideChoice::of(data.schema);
  guides.classes = RareClasses::tallied(data.first_pass, guides.choice.count(data.schema),
                                        data.schema.guide_labels);
  set_means(data, guides);
  if (data.influence_b) {
    guides.usual_b = static_cast<double>(*data.influence_b);
    guides.usual = guides.usual_b / static_cast<double>(data.units.units(data.rows));
    set_spreads(data, pass);
    guides.classes.spend(kClassBudget * guides.usual_b, guides.usual, data.schema.clustered);
    set_ranks(data, pass);
  }
  return std::make_shared<GuidedInfluence>(std::move(guides));
}

}  // namespace blb
