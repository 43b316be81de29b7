#include "estimators/absorbed/crossing_check.h"

#include <set>

#include "data/label_sums.h"
#include "linalg/cholesky.h"

namespace blb {
namespace {

// About one resample in 60,000 lacks so many given clusters.
constexpr uword kMostCarriers = 11;
// They carry a column if the others have less than this share of its information,
constexpr double kLargestRest = 0.25;
// and resamples without them would add this share to its variance.
constexpr double kLeastSwelling = 0.2;

// Columns x clusters: the squares of what each column has beside the others.
LabelSums information_in_clusters(const SweptTable& swept, const mat& inverse, Monitor& monitor) {
  const arma::subview_cols<double> columns = swept.model_matrix();
  const int64_t* clusters = swept.table().clusters();
  LabelSums sums(columns.n_cols);
  for (uword first = 0; first < columns.n_rows; first += kBlockRows) {
    monitor.check();
    const mat own = columns.rows(first, std::min(columns.n_rows, first + kBlockRows) - 1) * inverse;
    for (uword i = 0; i < own.n_rows; ++i) {
      double* of_cluster = sums[clusters[first + i]];
      const double weight = swept.weights()[first + i];
      for (uword j = 0; j < own.n_cols; ++j) of_cluster[j] += weight * own.at(i, j) * own.at(i, j);
    }
  }
  return sums;
}

// The labels of the few clusters that carry the column, if there are such.
std::set<int64_t> carriers(const LabelSums& information, uword column) {
  std::vector<std::pair<double, int64_t>> parts(information.size());
  double total = 0;
  for (uword k = 0; k < parts.size(); ++k) {
    parts[k] = {information.sums(k)[column], information.label(k)};
    total += parts[k].first;
  }
  const uword most = std::min<uword>(kMostCarriers, parts.size() - 1);
  std::partial_sort(parts.begin(), parts.begin() + static_cast<std::ptrdiff_t>(most), parts.end(),
                    std::greater<>());
  const auto clusters = static_cast<double>(parts.size());
  std::set<int64_t> taken;
  std::set<int64_t> worst;
  double rest = 1;
  double most_swelling = kLeastSwelling;
  for (uword k = 0; k < most && total > 0; ++k) {
    taken.insert(parts[k].second);
    rest -= parts[k].first / total;
    const double absent = std::pow(1 - static_cast<double>(k + 1) / clusters, clusters);
    if (rest > 0 && rest < kLargestRest && absent / rest > most_swelling) {
      most_swelling = absent / rest;
      worst = taken;
    }
  }
  return worst;
}

// Whether sweeping again, without these clusters, takes most of what the column has left.
bool leaves_a_trace(const SweptTable& swept, const AbsorbedFactors& factors, uword column,
                    const std::set<int64_t>& absent, Monitor& monitor) {
  vec weights = swept.weights();
  for (uword row = 0; row < weights.n_elem; ++row) {
    if (absent.count(swept.table().clusters()[row]) > 0) weights[row] = 0;
  }
  const Cholesky gram(swept.gram(weights), swept.gram().diag());
  vec own = swept.model_matrix() * gram.inverse().col(column);
  const double before = Sweep(factors, weights, monitor)(own.memptr(), kAbsorbedShare).squares;
  return arma::dot(arma::square(own), weights) < before / 2;
}

}  // namespace

uvec held_up_by_traces(const SweptTable& swept, const AbsorbedFactors& factors, Monitor& monitor) {
  const mat inverse = Cholesky(swept.gram(), swept.gram().diag()).inverse();
  const LabelSums information = information_in_clusters(swept, inverse, monitor);
  std::vector<uword> found;
  for (uword j = 0; j < inverse.n_cols; ++j) {
    const std::set<int64_t> few = carriers(information, j);
    if (!few.empty() && leaves_a_trace(swept, factors, j, few, monitor)) found.push_back(j);
  }
  return {found};
}

}  // namespace blb
