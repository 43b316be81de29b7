// Band::solve(). One line search lands near the solution, and the simplex method then needs only
// the few rows around that point. If any other row changes sides, it starts again with more.
#include <algorithm>

#include "estimators/quantile_regression/band.h"

namespace blb {
namespace {

constexpr uword kWorkingRowsPerParameter = 20;
constexpr uword kFewestWorkingRows = 60;
constexpr uword kWorkingGrowth = 3;

class BandSolver {
 public:
  BandSolver(const Band& band, const vec& weights, const vec& gradient, double total,
             Monitor& monitor)
      : monitor_(monitor),
        band_(band),
        weights_(weights),
        gradient_(gradient),
        // The rounding of a gradient grows with the rows that it was summed over.
        tolerance_(1e-9 + 1e-15 * total),
        rows_(weights.n_elem),
        working_(kFewestWorkingRows + kWorkingRowsPerParameter * gradient.n_elem),
        start_(gradient.n_elem, arma::fill::zeros) {}

  Vertex run() {
    if (working_ < rows_) approach();
    for (;; working_ *= kWorkingGrowth) {
      Vertex vertex = attempt();
      if (vertex.found || working_ >= rows_) return vertex;
    }
  }

 private:
  static vec sides_of(const vec& residuals) {
    vec sides(residuals.n_elem, arma::fill::none);
    for (uword i = 0; i < sides.n_elem; ++i)
      sides[i] = 2 * static_cast<double>(residuals[i] > 0) - 1;
    return sides;
  }

  // No row after so many can be crossed by this step.
  uword reach(const vec& step) const {
    const double length = arma::norm(band_.inverse_root * step);
    return static_cast<uword>(
        std::upper_bound(band_.distance.begin(), band_.distance.end(), length) -
        band_.distance.begin());
  }

  vec residuals_at(const vec& step, uword rows) const {
    return band_.residual.head(rows) - moves_along(band_.rows.x, rows, step);
  }

  // The root stands for the Hessian, but for a factor. Rows at the edge of a step's reach are
  // seldom crossed, so the search may go without them.
  void approach() {
    const vec direction = band_.plane.root * (band_.plane.root.t() * gradient_);
    LineSearch search;
    for (uword rows = 0; rows < rows_;) {
      rows = std::min(rows_, std::max(kWorkingGrowth * rows, 8 * working_));
      if (!search.run(band_.residual, sides_of(band_.residual.head(rows)), weights_,
                      moves_along(band_.rows.x, rows, direction), 0,
                      -arma::dot(gradient_, direction))) {
        continue;
      }
      start_ = search[search.passed()].step * direction;
      if (reach(start_) <= kWorkingGrowth * rows) break;
    }
    working_ += static_cast<uword>(search.passed() / 2);
  }

  // Of those that have weight, in order.
  uvec nearest(const vec& residuals) const {
    std::vector<std::pair<double, uword>> gaps(residuals.n_elem);
    size_t count = 0;
    for (uword i = 0; i < residuals.n_elem; ++i) {
      gaps[count] = {std::abs(residuals[i]) / band_.spread[i], i};
      count += static_cast<size_t>(weights_[i] * band_.spread[i] > 0);
    }
    uvec chosen(std::min<size_t>(working_, count), arma::fill::none);
    const auto nearer = [](const auto& a, const auto& b) { return a.first < b.first; };
    std::nth_element(gaps.data(), gaps.data() + chosen.n_elem, gaps.data() + count, nearer);
    for (uword k = 0; k < chosen.n_elem; ++k) chosen[k] = gaps[k].second;
    return chosen;
  }

  Vertex attempt() const {
    const uword near = std::min(rows_, std::max(reach(start_), 2 * working_));
    const vec residuals = residuals_at(start_, near);
    const vec sides = sides_of(residuals);
    vec gradient = gradient_;
    for (uword i = 0; i < near; ++i) {
      if ((sides[i] > 0) == (band_.residual[i] > 0)) continue;
      for (uword j = 0; j < gradient.n_elem; ++j) {
        gradient[j] += sides[i] * weights_[i] * band_.rows.x.at(i, j);
      }
    }
    const uvec chosen = nearest(residuals);
    Vertex vertex = simplex(
        {band_.rows.x.rows(chosen), residuals(chosen), sides(chosen), weights_(chosen), gradient},
        tolerance_, monitor_);
    if (!vertex.found) return vertex;
    vertex.step += start_;
    for (uword& row : vertex.rows) row = chosen[row];
    vertex.found = working_ >= rows_ || holds_for_others(vertex, sides, chosen);
    return vertex;
  }

  // `sides` are those that the leading rows were taken to keep.
  bool holds_for_others(const Vertex& vertex, const vec& sides, const uvec& chosen) const {
    constexpr double kSmallestMove = 1e-9;
    vec others = weights_.head(std::max(sides.n_elem, reach(vertex.step)));
    others(chosen).zeros();
    const vec residuals = residuals_at(vertex.step, others.n_elem);
    for (uword i = 0; i < others.n_elem; ++i) {
      const double before = i < sides.n_elem ? sides[i] : band_.residual[i];
      if ((before > 0) != (residuals[i] > 0) && others[i] > 0) return false;
    }
    const mat moves = arma::abs(band_.rows.x * arma::normalise(vertex.free_directions));
    return moves.is_empty() || !arma::any(arma::max(moves, 1) > kSmallestMove && weights_ > 0);
  }

  Monitor& monitor_;
  const Band& band_;
  const vec& weights_;
  const vec& gradient_;
  double tolerance_;
  uword rows_;
  uword working_;
  vec start_;
};

}  // namespace

Vertex Band::solve(const vec& weights, const vec& with_gradient, double total,
                   Monitor& monitor) const {
  return BandSolver(*this, weights, with_gradient, total, monitor).run();
}

}  // namespace blb
