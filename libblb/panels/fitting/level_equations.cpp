#include "panels/fitting/level_equations.h"

#include "platform/parallel.h"

namespace blb {
namespace {

// Of a column's squares: what rounding in the right side can leave.
constexpr double kUnsolvableShare = 1e-23;

// With the number of factors fixed, the compiler keeps all these in registers.
template <size_t kFactors>
void multiply_page(const PanelRows& rows, const AbsorbedFactors& codes, uword count,
                   const double* weights, const double* effects, double* sums) {
  std::array<const int32_t*, kFactors> own{};
  std::array<int64_t, kFactors> shift{};
  for (size_t k = 0; k < kFactors; ++k) {
    own[k] = codes[k].codes;
    shift[k] = static_cast<int64_t>(rows.first_level(k)) - codes[k].first_code;
  }
  for (uword i = 0; i < count; ++i) {
    std::array<int64_t, kFactors> levels{};
    double value = 0;
#pragma GCC unroll 4
    for (size_t k = 0; k < kFactors; ++k) value += effects[levels[k] = own[k][i] + shift[k]];
    value *= weights[i];
#pragma GCC unroll 4
    for (size_t k = 0; k < kFactors; ++k) sums[levels[k]] += value;
  }
}

void multiply_any_page(const PanelRows& rows, const AbsorbedFactors& codes, uword count,
                       const double* weights, const double* effects, double* sums) {
  for (uword i = 0; i < count; ++i) {
    double value = 0;
    for (size_t k = 0; k < codes.size(); ++k)
      value += effects[rows.first_level(k) + codes[k].level(i)];
    for (size_t k = 0; k < codes.size(); ++k)
      sums[rows.first_level(k) + codes[k].level(i)] += weights[i] * value;
  }
}

}  // namespace

void LevelEquations::multiply(const vec& effects, vec& sums, Monitor& monitor) const {
  const size_t factors = rows_.factors().size();
  if (factors == 1) {
    sums = diagonal % effects;
    return;
  }
  const std::array fixed{multiply_page<2>, multiply_page<3>, multiply_page<4>};
  const auto add = factors - 2 < fixed.size() ? fixed.at(factors - 2) : multiply_any_page;
  sums.zeros(effects.n_elem);
  PanelRows::Reader reader(rows_);
  Spool<double>::Page buffer;
  for (uword page = 0; page < rows_.pages(); ++page) {
    monitor.check();
    add(rows_, reader.codes(page), rows_.rows_in(page), weights.read(page, buffer),
        effects.memptr(), sums.memptr());
  }
}

// Conjugate gradients, scaled by the diagonal. They need about the square root of the steps that
// demeaning by each factor in turn would.
bool LevelEquations::solve(double* right, double* solution, const Nearness& nearness,
                           Monitor& monitor) const {
  const uword levels = diagonal.n_elem;
  vec residual(right, levels, false, true);
  vec effects(solution, levels, false, true);
  effects.zeros();
  vec image(levels, arma::fill::none);
  // Leaves the scaled residual in `image`.
  const auto scaled_size = [&] {
    for (uword l = 0; l < levels; ++l) image[l] = diagonal[l] > 0 ? residual[l] / diagonal[l] : 0;
    return arma::dot(residual, image);
  };
  double size = scaled_size();
  vec direction = image;
  const double first = size;
  double rest = nearness.squares;
  for (int step = 0; step < nearness.most_steps; ++step) {
    const double against = nearness.scale > 0 ? std::min(nearness.scale, rest) : first;
    if (!(size > std::max(nearness.tolerance * against, kUnsolvableShare * nearness.squares)))
      return true;
    multiply(direction, image, monitor);
    if (nearness.ridge > 0) image += nearness.ridge * diagonal % direction;
    const double length = size / arma::dot(direction, image);
    // All that is left is rounding, in a direction that no row determines.
    if (!(length > 0) || std::isinf(length)) return true;
    effects += length * direction;
    residual -= length * image;
    rest -= length * size;
    const double next = scaled_size();
    direction = image + next / size * direction;
    size = next;
  }
  return false;
}

mat LevelEquations::solve(mat right, const Nearness& nearness, int threads,
                          Monitor& monitor) const {
  mat solutions(arma::size(right), arma::fill::none);
  parallel_for(right.n_cols, threads, monitor,
               [&](size_t j) { solve(right.colptr(j), solutions.colptr(j), nearness, monitor); });
  return solutions;
}

}  // namespace blb
