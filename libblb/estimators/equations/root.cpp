#include "estimators/equations/root.h"

#include "linalg/products.h"

namespace blb {
namespace {

constexpr int kMostJacobians = 50;
constexpr double kShortestRootStep = 1e-9;  // as a share of Newton's
// A Jacobian takes an evaluation for each parameter, so it is kept while steps shrink by this.
constexpr double kKeptContraction = 0.3;
// These are in standard errors. The last step, which is taken unseen; one that only rounding can
// keep from doing good; and how far from the root its Jacobian may be taken.
constexpr double kLastRootStep = 1e-5;
constexpr double kRoundedRootStep = 1e-3;
constexpr double kNearRoot = 0.01;
// Of the standard errors at the start. Equations that fit exactly have none at the root.
constexpr double kLeastErrorShare = 1e-9;

// A step is halved until the next one, by the same Jacobian, would be shorter (Deuflhard's natural
// monotonicity test).
class DampedNewton {
 public:
  DampedNewton(const RootSearch& search, const EquationRoot& start, mat& scores)
      : search_(search), start_(start), root_(start), scores_(scores) {
    if (search.brief) root_.inverse.reset();
    scores_ = search.rows.scores(root_.parameters);
  }

  EquationRoot run() {
    for (int jacobians = 0; jacobians <= kMostJacobians;) {
      const bool fresh = root_.inverse.is_empty();
      if (fresh && !linearise()) break;
      jacobians += fresh ? 1 : 0;
      errors_ = safe_errors(root_.covariance.diag(), root_.parameters);
      if (least_.is_empty()) least_ = kLeastErrorShare * errors_;
      errors_ += least_;
      root_.last_step = step_at(root_.parameters, scores_);
      const double distance = arma::norm(root_.last_step / errors_);
      if (!search_.brief && distance <= kNearRoot && moved_ > 2 * kNearRoot) {
        root_.inverse.reset();
      } else if (distance <= (search_.brief ? kRoundedRootStep : kLastRootStep)) {
        return root_;
      } else if (!advance(distance, fresh) && fresh) {
        if (distance <= kRoundedRootStep) return root_;
        break;
      }
    }
    root_.failures.assign(root_.parameters.n_elem, Failure::kUnconverged);
    return root_;
  }

 private:
  bool linearise() {
    const mat directions = root_.directions();
    root_.jacobian = search_.jacobian ? search_.jacobian(root_.parameters, scores_, directions)
                                      : search_.rows.jacobian(root_.parameters, scores_,
                                                              search_.counts, directions);
    const mat& typical = search_.brief ? start_.jacobian : root_.jacobian;
    root_.failures.assign(root_.parameters.n_elem, Failure::kNone);
    root_.inverse = inverse_jacobian(root_.jacobian, typical, root_.failures);
    // An anchor must not hold up a direction that the rows have lost.
    if (search_.anchor != nullptr && !any_failed(root_.failures)) {
      root_.jacobian += search_.anchor->jacobian;
      root_.inverse = inverse_jacobian(root_.jacobian, typical, root_.failures);
    }
    moved_ = 0;
    if (root_.inverse.is_empty()) return false;
    if (search_.brief) return true;
    mat products(arma::size(root_.inverse), arma::fill::zeros);
    for (uword first = 0; first < scores_.n_rows; first += kBlockRows) {
      const mat some = scores_.rows(first, std::min(scores_.n_rows, first + kBlockRows) - 1);
      add_block_cross_product(some, search_.counts.memptr() + first, columns_of(some), products);
    }
    root_.covariance = root_.inverse * arma::symmatu(products) * root_.inverse.t();
    return true;
  }

  vec step_at(const vec& parameters, const mat& scores) const {
    vec sums = counted_sums(scores, search_.counts);
    if (search_.anchor != nullptr) sums -= search_.anchor->pull(parameters);
    return root_.inverse * sums;
  }

  // Returns whether it moved. An old Jacobian gets one try, and is dropped unless it did well.
  bool advance(double distance, bool fresh) {
    bool found = false;
    double left = kNaN;
    for (double length = 1; !found && length > (fresh ? kShortestRootStep : 0.5); length /= 2) {
      const vec trial = root_.parameters + length * root_.last_step;
      mat there = search_.rows.scores(trial);
      left = arma::norm(step_at(trial, there) / errors_);
      found = left <= (1 - length / 4) * distance;
      if (!found) continue;
      root_.parameters = trial;
      scores_ = std::move(there);
      moved_ += length * distance;
    }
    if (!found && fresh) return false;
    if (!(left <= kKeptContraction * distance)) root_.inverse.reset();
    return found;
  }

  const RootSearch& search_;
  const EquationRoot& start_;
  EquationRoot root_;
  mat& scores_;
  vec errors_;
  vec least_;
  double moved_ = kInfinity;  // since the Jacobian was taken
};

}  // namespace

mat inverse_jacobian(const mat& jacobian, const mat& typical, Failures& failures) {
  // Both are well above what differences leave in place of a zero.
  constexpr double kLeastSingularValue = 1e-9;
  constexpr double kSmallestCosine = 1e-3;
  const vec rows = vec(arma::max(arma::abs(typical), 1)).replace(0, 1);
  const arma::rowvec columns =
      arma::rowvec(arma::max(arma::abs(typical.each_col() / rows), 0)).replace(0, 1);
  const mat scaled = jacobian / (rows * columns);
  mat left;
  mat right;
  vec values;
  if (!scaled.is_finite() || !arma::svd(left, values, right, scaled, "std")) return {};
  const uword rank = arma::accu(values > kLeastSingularValue);
  for (uword j = 0; j < failures.size(); ++j) {
    if (arma::norm(right.row(j).tail(values.n_elem - rank)) > kSmallestCosine)
      failures[j] = Failure::kRankDeficient;
  }
  return right.head_cols(rank) * arma::diagmat(1 / values.head(rank)) * left.head_cols(rank).t() /
         (rows * columns).t();
}

EquationRoot RootSearch::from(const EquationRoot& start, mat& scores) const {
  return DampedNewton(*this, start, scores).run();
}

}  // namespace blb
