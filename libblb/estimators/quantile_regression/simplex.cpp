#include "estimators/quantile_regression/simplex.h"

#include <algorithm>

#include "linalg/products.h"

namespace blb {
namespace {

// Columns have about unit size, so a row that moves less for a unit step stays where it is.
constexpr double kSmallestMove = 1e-9;
// Searches take under ten pivots for each parameter, so one that takes this many is going round.
constexpr uword kMostPivotsPerParameter = 200;
constexpr uword kLargeProblem = 20000;  // values

class Simplex {
 public:
  Simplex(Hinges hinges, double tolerance, Monitor& monitor)
      : monitor_(monitor),
        hinges_(std::move(hinges)),
        tolerance_(tolerance),
        size_(hinges_.x.n_cols),
        none_(hinges_.x.n_rows),
        basis_(size_, none_),
        edges_(size_, size_, arma::fill::eye),
        step_(size_, arma::fill::zeros) {}

  Vertex run() {
    std::vector<uword> free;
    for (uword slot = 0; slot < size_; ++slot) {
      const double pull = arma::dot(hinges_.gradient, edges_.col(slot));
      const double sign = pull >= 0 ? 1 : -1;
      const bool flat = std::abs(pull) <= tolerance_ * arma::norm(edges_.col(slot));
      if (pivot(slot, sign, -std::abs(pull)) || (flat && pivot(slot, -sign, 0))) continue;
      if (!flat) return {};
      free.push_back(slot);
    }
    for (uword pivots = 0; pivots < kMostPivotsPerParameter * size_; ++pivots) {
      const Edge edge = steepest_edge();
      if (edge.slope == 0) {
        basis_.erase(std::remove(basis_.begin(), basis_.end(), none_), basis_.end());
        return {step_, basis_, edges_.cols(uvec(free)), true};
      }
      if (!pivot(edge.slot, edge.sign, edge.slope)) break;
    }
    return {};
  }

 private:
  struct Edge {
    uword slot = 0;
    double sign = 0;
    double slope = 0;
  };

  Edge steepest_edge() const {
    Edge best;
    double steepest = -tolerance_;
    for (uword slot = 0; slot < size_; ++slot) {
      const uword row = basis_[slot];
      if (row == none_) continue;
      const double pull = arma::dot(hinges_.gradient, edges_.col(slot));
      const double length = arma::norm(edges_.col(slot));
      for (const double sign : {1.0, -1.0}) {
        const double slope = (sign == hinges_.side[row] ? hinges_.weight[row] : 0) - sign * pull;
        if (slope >= steepest * length) continue;
        steepest = slope / length;
        best = {slot, sign, slope};
      }
    }
    return best;
  }

  void change_side(uword row) {
    const double factor = hinges_.weight[row] * hinges_.side[row];
    for (uword j = 0; j < size_; ++j) hinges_.gradient[j] -= factor * hinges_.x.at(row, j);
    hinges_.side[row] = -hinges_.side[row];
  }

  // Lets go of the slot's row, and moves along the others until a new one stops the fall.
  bool pivot(uword slot, double sign, double slope) {
    // A pivot of a small problem takes little longer than a look at the clock.
    if (hinges_.x.n_elem > kLargeProblem) monitor_.check();
    const vec direction = sign * edges_.col(slot);
    const double length = arma::norm(direction);
    vec moves = moves_along(hinges_.x, none_, direction);
    for (const uword row : basis_) {
      if (row != none_) moves[row] = 0;
    }
    if (!search_.run(hinges_.residual, hinges_.side, hinges_.weight, moves, kSmallestMove * length,
                     slope + tolerance_ * length)) {
      return false;
    }
    const LineSearch::Crossing& stop = search_[search_.passed()];
    for (size_t k = 0; k < search_.passed(); ++k) change_side(search_[k].row);
    if (const uword left = basis_[slot]; left != none_) {
      moves[left] = sign;
      if (sign == hinges_.side[left]) change_side(left);
    }
    hinges_.residual -= stop.step * moves;
    hinges_.residual[stop.row] = 0;
    step_ += stop.step * direction;

    const arma::rowvec parts = hinges_.x.row(stop.row) * edges_;
    const vec edge = edges_.col(slot) / parts[slot];
    for (uword j = 0; j < size_; ++j) edges_.col(j) -= parts[j] * edge;
    edges_.col(slot) = edge;
    basis_[slot] = stop.row;
    return true;
  }

  Monitor& monitor_;
  Hinges hinges_;
  double tolerance_;
  uword size_;
  uword none_;                // the row of a slot that has none yet
  std::vector<uword> basis_;  // the row of each slot
  mat edges_;                 // column k moves slot k's row by 1, and the other slots' not at all
  vec step_;
  LineSearch search_;
};

}  // namespace

vec moves_along(const mat& x, uword rows, const vec& direction) {
  vec moves(rows, arma::fill::none);
  kernels().product(rows, columns_of(x), columns_of(direction), moves.memptr());
  return moves;
}

bool LineSearch::run(const vec& residual, const vec& side, const vec& weight, const vec& moves,
                     double smallest, double slope) {
  if (crossings_.size() < moves.n_elem) crossings_.resize(moves.n_elem);
  size_t count = 0;
  for (uword i = 0; i < moves.n_elem; ++i) {
    const double closing = side[i] * moves[i];
    crossings_[count] = {side[i] * residual[i], closing, i};
    count += static_cast<size_t>(closing > smallest) & static_cast<size_t>(weight[i] > 0);
  }
  const auto begin = crossings_.begin();
  const auto end = begin + static_cast<std::ptrdiff_t>(count);
  for (auto next = begin; next != end; ++next) {
    next->step = std::max(0.0, next->step) / next->rise;
    next->rise *= weight[next->row];
  }
  // Most searches stop at one of the first few rows, so only so many are put in order at a time.
  const auto sooner = [](const Crossing& a, const Crossing& b) { return a.step < b.step; };
  auto first = begin;
  for (std::ptrdiff_t batch = 8; first != end; batch *= 8) {
    const auto last = first + std::min(batch, end - first);
    if (first == begin) {
      std::partial_sort(first, last, end, sooner);
    } else {
      std::nth_element(first, last - 1, end, sooner);
    }
    double rise = 0;
    for (auto next = first; next != last; ++next) rise += next->rise;
    if (slope + rise >= 0) {
      std::sort(first, last, sooner);
      while (first + 1 != last && (slope += first->rise) < 0) ++first;
      passed_ = static_cast<size_t>(first - begin);
      return true;
    }
    slope += rise;
    first = last;
  }
  return false;
}

Vertex simplex(Hinges hinges, double tolerance, Monitor& monitor) {
  return Simplex(std::move(hinges), tolerance, monitor).run();
}

}  // namespace blb
