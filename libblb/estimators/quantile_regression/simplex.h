// Quantile regression in terms of a step d from some plane. With the rows' residuals r there, and
// the side (1 above, -1 below) that each is taken to lie on, the check loss changes by
//
//   -gradient' d + sum of weight_i * max(0, -side_i * (r_i - x_i' d))
//
// The gradient is that of all the data, so rows that will not change sides can be left out.
#pragma once

#include <vector>

#include "linalg/armadillo.h"
#include "support/monitor.h"

namespace blb {

struct Hinges {
  mat x;
  vec residual;
  vec side;
  vec weight;
  vec gradient;
};

// The leading `rows` rows of x times a direction.
vec moves_along(const mat& x, uword rows, const vec& direction);

// An exact line search. The loss is piecewise linear, and its slope rises at each row it crosses.
class LineSearch {
 public:
  struct Crossing {
    double step;
    double rise;
    uword row;
  };

  // `moves` is for the leading rows, and one below `smallest` is rounding. Returns whether the
  // slope, which starts at `slope`, stops being negative.
  bool run(const vec& residual, const vec& side, const vec& weight, const vec& moves,
           double smallest, double slope);

  // The rows that were passed, and after them the one that stopped the search.
  const Crossing& operator[](size_t k) const { return crossings_[k]; }
  size_t passed() const { return passed_; }

 private:
  std::vector<Crossing> crossings_;
  size_t passed_ = 0;
};

// A plane through as many rows as it has parameters.
struct Vertex {
  vec step;
  std::vector<uword> rows;  // fewer, if the rows leave it free in some directions
  mat free_directions;      // a column for each
  bool found = false;       // if not, the loss falls without end, or the search stalled
};

// The simplex method with long steps (Barrodale and Roberts 1973, SIAM Journal on Numerical
// Analysis 10). A slope under `tolerance` for each unit of distance is rounding.
Vertex simplex(Hinges hinges, double tolerance, Monitor& monitor);

}  // namespace blb
