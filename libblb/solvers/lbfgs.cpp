#include "solvers/lbfgs.h"

#include <deque>

namespace blb {
namespace {

// The top of the range that Nocedal and Wright advise, since a gradient costs far more than a pair.
constexpr size_t kLbfgsMemory = 20;
// A problem that needs more is too ill-conditioned for a diagonal preconditioner.
constexpr int kMostLbfgsRounds = 1000;
// More than it takes to bisect a length to its last bit.
constexpr int kMostLbfgsTrials = 60;

// Wolfe's curvature condition, with its usual 0.9: the shares of the slope that a step may leave,
// and may turn by.
constexpr double kMostSlopeLeft = 0.9;
constexpr double kMostSlopeTurned = 0.5;
// A length that is too short grows by this factor, and one that is out of range shrinks by it.
constexpr double kLengthFactor = 4;
// A secant step keeps this share of its bracket, so that one steep end cannot stall the search.
constexpr double kSmallestSecant = 0.1;

// Of the dispersion. A diagonal understates what is left to gain, so this is 1/1000 of Newton's.
constexpr double kLbfgsTolerance = 1e-12;
// Of the objective's magnitude: Newton's floor for rounding, for each column.
constexpr double kLeastLbfgsDecrement = 1e-30;
// If the dispersion fell by more than this, the goal that it set was too loose.
constexpr double kLargestDispersionFall = 100;
// Of the reference, so that no step is over a thousand times too long.
constexpr double kSmallestDiagonal = 1e-3;

// One problem. Its line search goes by slopes alone, since resamples have no cheap deviance.
class Descent {
 public:
  enum class State : uint8_t { kRunning, kConverged, kFailed };

  Descent(vec point, const vec& inverse_diagonal, double goal)
      : point_(std::move(point)), inverse_diagonal_(inverse_diagonal), goal_(goal) {}

  State state() const { return state_; }
  const vec& point() const { return point_; }
  vec trial() const { return direction_.is_empty() ? point_ : vec(point_ + length_ * direction_); }

  // `gradient` is that at trial().
  void advance(const vec& gradient) {
    if (direction_.is_empty()) {
      turn(gradient);
      return;
    }
    const double slope = arma::dot(gradient, direction_);
    if (slope >= -kMostSlopeTurned * slope_ && slope <= kMostSlopeLeft * slope_) {
      pairs_.push_back({length_ * direction_, gradient_ - gradient, length_ * (slope_ - slope)});
      if (pairs_.size() > kLbfgsMemory) pairs_.pop_front();
      point_ += pairs_.back().step;
      turn(gradient);
      return;
    }
    if (slope > 0 && std::isfinite(slope)) {
      short_ = length_;
      length_ = std::min(kLengthFactor * length_, (short_ + long_) / 2);
    } else {
      long_ = length_;
      const double secant = std::isfinite(slope) ? slope_ / (slope_ - slope) : 1 / kLengthFactor;
      length_ = short_ + (long_ - short_) * std::max(secant, kSmallestSecant);
    }
    if (++trials_ > kMostLbfgsTrials) state_ = State::kFailed;
  }

 private:
  struct Pair {
    vec step;
    vec change;
    double product;
  };

  void turn(const vec& gradient) {
    gradient_ = gradient;
    direction_ = gradient;
    std::vector<double> shares(pairs_.size());
    for (size_t i = pairs_.size(); i-- > 0;) {
      shares[i] = arma::dot(pairs_[i].step, direction_) / pairs_[i].product;
      direction_ -= shares[i] * pairs_[i].change;
    }
    direction_ %= inverse_diagonal_;
    if (!pairs_.empty()) {
      const Pair& last = pairs_.back();
      direction_ *= last.product / arma::dot(last.change % inverse_diagonal_, last.change);
    }
    for (size_t i = 0; i < pairs_.size(); ++i) {
      const double back = arma::dot(pairs_[i].change, direction_) / pairs_[i].product;
      direction_ += (shares[i] - back) * pairs_[i].step;
    }
    slope_ = arma::dot(gradient, direction_);
    length_ = 1;
    short_ = 0;
    long_ = kInfinity;
    trials_ = 0;
    if (!std::isfinite(slope_)) state_ = State::kFailed;
    if (slope_ <= goal_) state_ = State::kConverged;
  }

  vec point_;
  const vec& inverse_diagonal_;
  double goal_;
  State state_ = State::kRunning;
  std::deque<Pair> pairs_;
  vec gradient_;
  vec direction_;
  double slope_ = 0;
  double length_ = 1;
  double short_ = 0;  // lengths known to fall short and to overshoot
  double long_ = kInfinity;
  int trials_ = 0;
};

}  // namespace

double lbfgs_goal(double tolerance, const Evaluation& at) {
  const auto columns = static_cast<double>(at.gradient.n_elem);
  return tolerance * at.dispersion + kLeastLbfgsDecrement * columns * at.magnitude;
}

std::vector<bool> lbfgs(const Gradients& gradients, const vec& diagonal, double goal, mat& points) {
  vec inverse_diagonal = 1 / diagonal;
  inverse_diagonal.replace(kInfinity, 0);
  std::deque<Descent> descents;
  for (uword k = 0; k < points.n_cols; ++k)
    descents.emplace_back(points.col(k), inverse_diagonal, goal);

  for (int round = 0; round < kMostLbfgsRounds; ++round) {
    std::vector<uword> running;
    for (uword k = 0; k < points.n_cols; ++k) {
      if (descents[k].state() == Descent::State::kRunning) running.push_back(k);
    }
    if (running.empty()) break;
    mat trials(points.n_rows, running.size());
    for (uword i = 0; i < running.size(); ++i) trials.col(i) = descents[running[i]].trial();
    const mat slopes = gradients(trials, uvec(running));
    for (uword i = 0; i < running.size(); ++i) descents[running[i]].advance(slopes.col(i));
  }

  std::vector<bool> converged;
  for (uword k = 0; k < points.n_cols; ++k) {
    points.col(k) = descents[k].point();
    converged.push_back(descents[k].state() == Descent::State::kConverged);
  }
  return converged;
}

vec preconditioner(const Solution& solution) {
  return arma::max(solution.last.hessian, kSmallestDiagonal * solution.reference);
}

Solution minimise_by_lbfgs(const Objective& objective, vec parameters, vec reference,
                           bool summary) {
  Solution solution{std::move(parameters), false, {}, {}, std::move(reference)};
  Evaluation& at = solution.last;
  at = objective({solution.parameters, Curvature::kDiagonal});
  if (solution.reference.is_empty()) solution.reference = at.hessian;
  const Gradients gradients = [&](const mat& point, const uvec& /*problems*/) -> mat {
    return objective(Request::gradient_at(point)).gradient;
  };
  // The tolerance depends on the dispersion, which is known only once the fit is close.
  while (at.finite() && !solution.converged) {
    const double dispersion = at.dispersion;
    const double goal = lbfgs_goal(kLbfgsTolerance, at);
    const bool arrived =
        lbfgs(gradients, preconditioner(solution), goal, solution.parameters).front();
    at = objective({solution.parameters, Curvature::kDiagonal, summary});
    if (!arrived) break;
    solution.converged = at.dispersion >= dispersion / kLargestDispersionFall;
  }
  return solution;
}

}  // namespace blb
