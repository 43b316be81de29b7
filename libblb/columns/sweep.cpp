#include "columns/sweep.h"

#include "data/block.h"
#include "support/numeric.h"

namespace blb {
namespace {

// The iteration ends when a step would remove about this share of the squares that are left, or of
// those at the start. Poorly connected levels can hide many times as much, so both are tiny.
constexpr double kSweptShareOfRest = 1e-20;
constexpr double kSweptShareOfAll = 1e-23;
// The errors of a sweep stay under this share of the squares that it started from. So where little
// more is left, as of a time within its day, the rest is swept again.
constexpr double kErrorShare = 1e-14;
constexpr double kRepeatedShare = 1e-10;
constexpr int kMostSweeps = 20000;
// The square of the rounding in a value that is far from zero.
constexpr double kRoundingOfMean = 1e-30;

}  // namespace

template <class Use>
void Sweep::for_each_block(const Use& use) const {
  for (uword first = 0; first < weights_.n_elem; first += kBlockRows) {
    monitor_.check();
    use(first, std::min(kBlockRows, weights_.n_elem - first));
  }
}

Sweep::Sweep(const AbsorbedFactors& factors, const vec& weights, Monitor& monitor)
    : factors_(factors), weights_(weights), monitor_(monitor) {
  uword levels = 0;
  for (const AbsorbedFactor& factor : factors) levels += factor.levels;
  level_weights_.zeros(levels);
  const vec ones = filled(kBlockRows, 1);
  for_each_block([&](uword first, uword count) {
    add_to_levels(ones.memptr(), first, count, level_weights_);
  });
  reciprocals_ = level_weights_;
  reciprocals_.transform([](double weight) { return weight > 0 ? 1 / weight : 0; });
}

void Sweep::add_effects(const vec& effects, uword first, uword count, double* values) const {
  const double* own = effects.memptr();
  for (const AbsorbedFactor& factor : factors_) {
    for (uword i = 0; i < count; ++i) values[i] += own[factor.level(first + i)];
    own += factor.levels;
  }
}

void Sweep::add_to_levels(const double* values, uword first, uword count, vec& sums) const {
  double* own = sums.memptr();
  const double* weights = weights_.memptr() + first;
  for (const AbsorbedFactor& factor : factors_) {
    for (uword i = 0; i < count; ++i) own[factor.level(first + i)] += weights[i] * values[i];
    own += factor.levels;
  }
}

// Conjugate gradients on the indicators' normal equations, scaled by their diagonal. They need
// about the square root of the steps that demeaning by each factor in turn would.
vec Sweep::solve(vec residual, double squares) const {
  vec direction = residual % reciprocals_;
  if (factors_.size() == 1) return direction;
  vec effects(residual.n_elem, arma::fill::zeros);
  vec image(residual.n_elem);
  double size = arma::dot(residual, direction);
  double rest = squares;
  for (int step = 0; size > std::max(kSweptShareOfRest * rest, kSweptShareOfAll * squares);
       ++step) {
    if (step == kMostSweeps) {
      fail(Fault::kNumeric, "the absorbed effects did not converge in ", kMostSweeps,
           " steps, as few rows connect the factors' levels: absorb fewer factors");
    }
    image.zeros();
    for_each_block([&](uword first, uword count) {
      std::array<double, kBlockRows> values{};
      add_effects(direction, first, count, values.data());
      add_to_levels(values.data(), first, count, image);
    });
    const double length = size / arma::dot(direction, image);
    effects += length * direction;
    residual -= length * image;
    rest -= length * size;
    const double next = arma::accu(arma::square(residual) % reciprocals_);
    direction = residual % reciprocals_ + next / size * direction;
    size = next;
  }
  return effects;
}

SweptColumn Sweep::operator()(double* column, double least_share) const {
  vec values(column, weights_.n_elem, false, true);
  const auto squares = [&] {
    return kernels().sum_of_squares(values.n_elem, column, weights_.memptr());
  };
  const uword first_levels = factors_.front().levels;
  const double weight = arma::accu(level_weights_.head(first_levels));
  const double mean = weight > 0 ? arma::dot(values, weights_) / weight : 0;
  values -= mean;
  SweptColumn swept{{}, squares()};
  if (!std::isfinite(swept.squares))
    fail(Fault::kNumeric, "a column is too large to square: rescale it");
  const auto sweep = [&](double before) {
    vec sums(level_weights_.n_elem, arma::fill::zeros);
    for_each_block(
        [&](uword first, uword count) { add_to_levels(column + first, first, count, sums); });
    const vec negated = -solve(std::move(sums), before);
    for_each_block(
        [&](uword first, uword count) { add_effects(negated, first, count, column + first); });
    swept.effects -= negated;
    swept.noise = kErrorShare * before;
    return squares();
  };
  swept.effects.zeros(level_weights_.n_elem);
  const double rounding = least_share * swept.squares + kRoundingOfMean * weight * square(mean);
  double left = sweep(swept.squares);
  if (left > rounding && left < kRepeatedShare * swept.squares) left = sweep(left);
  swept.effects.head(first_levels) += mean;
  swept.noise += rounding;
  swept.absorbed = left <= swept.noise;
  if (swept.absorbed) values.zeros();
  return swept;
}

}  // namespace blb
