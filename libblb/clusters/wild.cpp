#include "clusters/wild.h"

#include "sampling/stream.h"
#include "support/numeric.h"

namespace blb {
namespace {

constexpr uword kMostWildClusters = 10000;
constexpr uword kMostKeptValues = uword{1} << 20U;
constexpr int64_t kMostDraws = 10000000;
// With fewer, signs give too few distinct draws (Webb 2023, Canadian Journal of Economics 56).
constexpr uword kFewestForSigns = 12;
// With fewer clusters behind it, a test's size is far from its level.
constexpr double kFewestCarriers = 3;
constexpr uword kFewestWildClusters = 5;
constexpr uword kDrawsAtOnce = 256;

std::string why_no_scores(const Result& result) {
  for (const Notice& notice : result.notices) {
    if (notice.cause == BLB_CAUSE_TWO_WAY)
      return "clusters in one way: fit again with only the way that has fewer clusters";
  }
  if (result.units == result.rows) return "clusters in one way, and this fit has none";
  if (result.strata > 1) return "clusters without strata";
  return text(
      "one linear or generalised linear model, without groups or a penalty, from blb 1.3 or later. "
      "It takes up to ",
      count_text(kMostWildClusters),
      " clusters, and their number times the squared number of coefficients up to ",
      count_text(kMostKeptValues), ": absorb any large factor");
}

// Clusters without weight are left out, or they would count as draws that differ.
ClusterScores scores_of(const Result& result) {
  if (!result.cluster_scores)
    fail(Fault::kUnavailable, "the wild bootstrap needs ", why_no_scores(result));
  ClusterScores sums = *result.cluster_scores;
  const std::array<mat*, 4> parts{&sums.scores, &sums.jacobians, &sums.left, &sums.right};
  arma::urowvec used(sums.scores.n_cols, arma::fill::zeros);
  for (const mat* part : parts) {
    if (!part->is_empty()) used += arma::any(*part != 0);
  }
  for (mat* part : parts) {
    if (!part->is_empty()) *part = part->cols(arma::find(used)).eval();
  }
  return sums;
}

// One combination of the coefficients. With the null at a distance d below its estimate, the
// clusters' scores are those at the estimate, plus d times their Jacobians times `restriction`.
struct Contrast {
  ClusterScores sums;
  uword size;
  uword clusters;
  double estimate = kNaN;
  vec own;    // its weights, in the parameters
  mat total;  // of the Jacobians
  mat inverse;
  vec direction;  // times a score, the influence on the combination
  vec restriction;
  mat leverages;  // clusters x parameters: `direction` times each Jacobian

  Contrast(const Result& result, const vec& weights)
      : sums(scores_of(result)), size(sums.scores.n_rows), clusters(sums.scores.n_cols) {
    const uvec used = arma::find(weights != 0);
    if (used.is_empty() || !weights.is_finite())
      fail(Fault::kArgument, "a contrast must be finite, and not all zero");
    for (const Notice& notice : result.notices) {
      if (notice.kind() <= BLB_NOTICE_UNCONVERGED && arma::any(weights(notice.entries) != 0))
        return;
    }
    own = sums.entries.rows(used).t() * weights(used);
    total = arma::reshape(arma::sum(sums.jacobians, 1), size, size);
    const vec scales = 1 / arma::sqrt(arma::abs(total.diag()));
    const mat units = scales * scales.t();
    if (!own.is_finite() || !units.is_finite() || !arma::inv(inverse, total % units)) return;
    inverse %= units;
    estimate = arma::dot(result.full_estimate()(used), weights(used));
    direction = inverse.t() * own;
    restriction = direction / arma::dot(direction, own);
    leverages.set_size(clusters, size);
    for (uword g = 0; g < clusters; ++g) leverages.row(g) = direction.t() * jacobian(g);
  }

  mat jacobian(uword g) const { return {sums.jacobians.colptr(g), size, size}; }

  // Adds up each cluster's blocks of `stacked`, times its column of `factors`.
  mat combined(const mat& stacked, const mat& factors) const {
    const uword rank = sums.left.n_rows / size;
    mat sum(rank, clusters, arma::fill::zeros);
    for (uword j = 0; rank > 0 && j < factors.n_rows; ++j)
      sum += stacked.rows(j * rank, (j + 1) * rank - 1).eval().each_row() % factors.row(j);
    return sum;
  }

  // How far below the estimate lies the restricted fit that gives each cluster its residuals: for a
  // null at the estimate, and then for each unit of its distance. If `jackknifed`, that fit is of
  // the other clusters (MacKinnon, Nielsen and Webb 2023, Journal of Applied Econometrics 38).
  std::array<mat, 2> restricted_fits(bool jackknifed) const {
    constexpr double kLeastSingularValue = 1e-10;
    std::array<mat, 2> steps{mat(size, clusters), arma::repmat(restriction, 1, clusters)};
    vec scales = 1 / arma::sqrt(arma::abs(total.diag()));
    scales = arma::join_cols(scales, vec{1 / arma::norm(own % scales)});
    const mat units = scales * scales.t();
    for (uword g = 0; jackknifed && g < clusters; ++g) {
      const mat bordered = arma::join_cols(arma::join_rows(total - jacobian(g), own),
                                           arma::join_rows(own.t(), mat(1, 1)));
      const mat solver =
          mat(arma::pinv(bordered % units, kLeastSingularValue) % units).head_rows(size);
      steps[0].col(g) = solver.head_cols(size) * sums.scores.col(g);
      steps[1].col(g) = solver.tail_cols(1);
    }
    return steps;
  }
};

// The part of a draw that one set of the clusters' residuals makes.
class WildTerm {
 public:
  // They are the fit's own times `share`, plus each cluster's columns times its column of `steps`.
  WildTerm(const Contrast& contrast, double share, const mat& steps) {
    const ClusterScores& sums = contrast.sums;
    mat scores = share * sums.scores;
    for (uword g = 0; g < contrast.clusters; ++g)
      scores.col(g) += contrast.jacobian(g) * steps.col(g);
    influence_ = scores.t() * contrast.direction;
    const mat left =
        contrast.combined(sums.left, arma::repmat(contrast.direction, 1, contrast.clusters));
    const mat right =
        contrast.combined(sums.right, arma::join_cols(steps, filled(contrast.clusters, share).t()));
    after_ = arma::join_rows(contrast.leverages, left.t());
    before_ = arma::join_cols(contrast.inverse * scores, right);
    if (2 * before_.n_rows > contrast.clusters) after_ *= std::exchange(before_, mat());
  }

  const vec& influence() const { return influence_; }
  // Each cluster's influence after the refit. `weights` is clusters x draws.
  mat refitted(const mat& weights) const {
    return weights.each_col() % influence_ -
           after_ * (before_.is_empty() ? weights : mat(before_ * weights));
  }

 private:
  vec influence_;
  mat after_;
  mat before_;  // empty once it is part of that
};

class Draws {
 public:
  Draws(uword clusters, const WildSettings& settings, uint64_t seed)
      : clusters_(clusters),
        signs_(settings.weights == WildWeights::kDefault
                   ? clusters >= kFewestForSigns
                   : settings.weights == WildWeights::kRademacher),
        enumerated_(signs_ && std::ldexp(1, static_cast<int>(clusters)) <=
                                  static_cast<double>(settings.draws)),
        count_(enumerated_ ? uword{1} << clusters : static_cast<uword>(settings.draws)),
        stream_(stream_key(seed, Purpose::kWild, 0)) {}

  uword count() const { return count_; }
  bool are_signs() const { return signs_; }

  mat next(uword first, uword count) {
    const std::array<double, 6> webb{-std::sqrt(1.5), -1, -std::sqrt(0.5),
                                     std::sqrt(0.5),  1,  std::sqrt(1.5)};
    mat weights(clusters_, count, arma::fill::none);
    if (!signs_) return weights.imbue([&] { return webb.at(stream_.below(webb.size())); });
    for (uword k = 0; k < count; ++k) {
      uint64_t bits = 0;
      for (uword g = 0; g < clusters_; ++g, bits >>= 1U) {
        if (g % 64 == 0) bits = enumerated_ ? first + k : stream_.bits();
        weights.at(g, k) = 2 * static_cast<double>(bits & 1U) - 1;
      }
    }
    return weights;
  }

 private:
  uword clusters_;
  bool signs_;
  bool enumerated_;
  uword count_;
  Stream stream_;
};

// A draw's estimate is linear in the distance of the null, and its variance quadratic. So five
// numbers for each give the p-value of any null.
class WildDistribution {
 public:
  WildDistribution(const Contrast& contrast, Draws draws) : terms_(draws.count(), 5) {
    error_ = arma::norm(contrast.sums.scores.t() * contrast.direction);
    // Webb's weights are for the fewest clusters, whose own residuals are much too small.
    const std::array<mat, 2> steps = contrast.restricted_fits(!draws.are_signs());
    const WildTerm own(contrast, 1, steps[0]);
    const WildTerm imposed(contrast, 0, error_ * steps[1]);
    for (uword first = 0; first < draws.count(); first += kDrawsAtOnce) {
      const mat weights = draws.next(first, std::min(kDrawsAtOnce, draws.count() - first));
      const mat one = own.refitted(weights);
      const mat other = imposed.refitted(weights);
      for (uword k = 0; k < weights.n_cols; ++k) {
        // Equal weights give the data's own t value, which rounding must not put beyond itself.
        if (std::equal(weights.begin_col(k) + 1, weights.end_col(k), weights.begin_col(k)))
          continue;
        terms_.row(first + k) = arma::rowvec{
            arma::dot(weights.col(k), own.influence()),
            arma::dot(weights.col(k), imposed.influence()), arma::dot(one.col(k), one.col(k)),
            2 * arma::dot(one.col(k), other.col(k)), arma::dot(other.col(k), other.col(k))};
      }
    }
  }

  double error() const { return error_; }

  // For the null at which the data have this t value.
  double p_value(double t) const {
    const double bound = t * t;
    uword beyond = 0;
    for (uword k = 0; k < terms_.n_rows; ++k) {
      const double variance = terms_.at(k, 2) + t * (terms_.at(k, 3) + t * terms_.at(k, 4));
      beyond += square(terms_.at(k, 0) + t * terms_.at(k, 1)) > bound * variance ? 1 : 0;
    }
    return t == 0 ? 1 : static_cast<double>(beyond) / static_cast<double>(terms_.n_rows);
  }

  // The nearest t value on the side of `sign` at which the test rejects.
  double critical(double sign, double size) const {
    constexpr double kFurthest = 1e8;
    constexpr double kGrowth = 1.5;
    constexpr int kHalvings = 24;
    const auto accepts = [&](double t) { return p_value(t) > size + kCountSlack; };
    double inside = 0;
    double outside = sign;
    while (accepts(outside)) {
      if (std::abs(outside) > kFurthest) return sign * kInfinity;
      inside = std::exchange(outside, kGrowth * outside);
    }
    for (int k = 0; k < kHalvings; ++k) {
      const double middle = (inside + outside) / 2;
      (accepts(middle) ? inside : outside) = middle;
    }
    return (inside + outside) / 2;
  }

 private:
  mat terms_;
  double error_ = 0;
};

void check_wild(const WildSettings& settings) {
  require(std::isfinite(settings.null), "null", settings.null, "finite");
  require(settings.level > 0 && settings.level < 1, "level", settings.level, "between 0 and 1");
  require(settings.draws > 0 && settings.draws <= kMostDraws, "draws", settings.draws,
          "from 1 to 10,000,000");
}

}  // namespace

bool keeps_cluster_scores(uword clusters, uword parameters) {
  return clusters <= kMostWildClusters && clusters * parameters * parameters <= kMostKeptValues;
}

vec wild_test(const Result& result, const vec& contrast, const WildSettings& settings) {
  check_wild(settings);
  const Contrast tested(result, contrast);
  const Draws draws(tested.clusters, settings, result.seed);
  vec found{tested.estimate, kNaN, kNaN, kNaN, kNaN, static_cast<double>(draws.count())};
  if (std::isnan(tested.estimate)) return found;
  const WildDistribution distribution(tested, draws);
  const double error = distribution.error();
  if (!(error > 0)) return found;
  found[1] = (tested.estimate - settings.null) / error;
  found[2] = distribution.p_value(found[1]);
  found[3] = tested.estimate - error * distribution.critical(1, 1 - settings.level);
  found[4] = tested.estimate - error * distribution.critical(-1, 1 - settings.level);
  return found;
}

std::string wild_warning(const Result& result, const vec& contrast, const WildSettings& settings) {
  check_wild(settings);
  const Contrast tested(result, contrast);
  if (std::isnan(tested.estimate)) return "It has no finite estimate, so it is not tested.";
  const vec shares = tested.leverages * tested.restriction;
  const double carriers = 1 / arma::dot(shares, shares);
  if (carriers < kFewestCarriers && result.units >= static_cast<int64_t>(kFewestWildClusters)) {
    return text("Its information comes from the equivalent of ", std::round(10 * carriers) / 10,
                " clusters, as when only one or two are treated. The wild bootstrap fails there "
                "too: its test seldom rejects, or rejects far too often if the treated clusters "
                "are unlike the others. No bootstrap can assess such an effect.");
  }
  if (tested.clusters < kFewestWildClusters) {
    return text("With only ", tested.clusters,
                " clusters, the wild bootstrap cannot be trusted either.");
  }
  const uword draws = Draws(tested.clusters, settings, 0).count();
  // A draw and its negative are one.
  if (static_cast<double>(draws) * (1 - settings.level) < 4) {
    return text("There are only ", draws, " draws, which is too few for the level ", settings.level,
                ". Ask for more, with Webb's weights.");
  }
  for (const Notice& notice : result.notices) {
    if (notice.kind() == BLB_NOTICE_WEAK_INSTRUMENTS || notice.kind() == BLB_NOTICE_BIASED)
      return "The fit warned that its estimate is biased, and the wild bootstrap does not remove "
             "that.";
  }
  return !tested.sums.partial
             ? ""
             : "The absorbed effects that cross the clusters are too many to refit in each draw, "
               "so the p-value is somewhat too small. Absorb only factors that are nested in the "
               "clusters, and give the others as terms.";
}

}  // namespace blb
