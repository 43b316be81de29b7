#include "influence/sandwich.h"

#include "estimators/glm/influence.h"

namespace blb {
namespace {

// `sums` has a column for each coefficient: the weighted sums of its influence to powers 1 to 3.
void add_central_moments(const mat& sums, double total, Sandwich& result) {
  const vec mean = sums.row(0).t() / total;
  const vec second = sums.row(1).t();
  result.variance += arma::clamp(second - total * arma::square(mean), 0, kInfinity);
  result.third_moment += sums.row(2).t() - 3 * mean % second + 2 * total * arma::pow(mean, 3);
}

// Sums the influence of rows into units, and that of units into strata.
class UnitMoments {
 public:
  UnitMoments(const Units& units, uword size)
      : units_(units), influence_(size, arma::fill::zeros), sums_(3, size, arma::fill::zeros) {}

  void add(const mat& directions, const double* score, const double* counts, Sandwich& result) {
    for (uword i = 0; i < directions.n_rows; ++i) {
      for (uword j = 0; j < influence_.n_elem; ++j) influence_[j] += score[i] * directions.at(i, j);
      ++row_;
      if (!units_.clustered() || row_ == units_.row_end[unit_]) end_unit(counts[i], result);
    }
  }

 private:
  void end_unit(double count, Sandwich& result) {
    for (uword j = 0; j < influence_.n_elem; ++j) {
      const double value = std::exchange(influence_[j], 0);
      sums_.at(0, j) += count * value;
      sums_.at(1, j) += count * value * value;
      sums_.at(2, j) += count * value * value * value;
    }
    if (++unit_ < units_.strata[stratum_].end) return;
    add_central_moments(sums_, units_.strata[stratum_++].total, result);
    sums_.zeros();
  }

  const Units& units_;
  vec influence_;
  mat sums_;
  uword row_ = 0;
  uword unit_ = 0;
  size_t stratum_ = 0;
};

}  // namespace

Sandwich sandwich(const GlmRows& rows, const Units& units, const mat& inverse, const vec& score,
                  const double* counts) {
  const uword size = inverse.n_rows;
  const bool grouped = units.clustered() || units.strata.size() > 1;
  Sandwich result{{}, filled(size, 0), filled(size, 0), vec(rows.size(), arma::fill::none)};
  UnitMoments unit_moments(units, size);
  mat row_sums(3, size, arma::fill::zeros);
  mat directions;
  uword first = 0;
  for (const Block& block : rows.blocks) {
    rows.monitor->check();
    result.predictor_variance.subvec(first, first + block.rows() - 1) =
        influence_directions(rows.model.basis, block, inverse, directions);
    for (uword j = 0; j < size; ++j) {
      kernels().add_moments(block.rows(), directions.colptr(j), score.memptr() + first,
                            counts + first, row_sums.colptr(j));
    }
    if (grouped) unit_moments.add(directions, score.memptr() + first, counts + first, result);
    first += block.rows();
  }
  result.row_variance = row_sums.row(1).t();
  if (!grouped) add_central_moments(row_sums, units.strata.front().total, result);
  return result;
}

}  // namespace blb
