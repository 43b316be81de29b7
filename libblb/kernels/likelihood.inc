// Links, variances and deviances on vectors. Follows vector_math.inc.

// `complement` is 1 - mu without cancellation; `slope` and `bend` are mu's derivatives in eta.
struct Mean {
  Real mu, complement, slope, bend;
};

BLB_INLINE Mean from_tail(Real eta, Real tail, Real slope, Real bend) {
  return {eta < 0 ? tail : 1 - tail, eta < 0 ? 1 - tail : tail, slope, bend};
}

// Those of the less likely outcome, under the logit link.
BLB_INLINE Real odds_at(Real eta) { return exponential(-at_most(magnitude(eta), 700)); }

BLB_INLINE Mean from_odds(Real eta, Real odds) {
  const Real tail = odds / (1 + odds);
  Mean mean = from_tail(eta, tail, tail * (1 - tail), Real{});
  mean.bend = mean.slope * (mean.complement - mean.mu);
  return mean;
}

BLB_INLINE Mean mean_at(Link link, Real eta) {
  const Real undefined = splat(kNaN);
  switch (link) {
    case Link::kLog: {
      const Real mu = exponential(at_most(at_least(eta, -700), 700));
      return {mu, 1 - mu, mu, mu};
    }
    case Link::kLogit:
      return from_odds(eta, odds_at(eta));
    case Link::kProbit: {
      const Real z = at_most(magnitude(eta), kNormalTailLimit);
      const Real kernel = exponential(-0.5 * z * z);
      const Real density = kernel * 0.3989422804014327;
      return from_tail(eta, kernel * scaled_normal_tail(z), density, (eta < 0 ? z : -z) * density);
    }
    case Link::kCauchit: {
      const Real share = 1 / (1 + eta * eta);
      return from_tail(eta, cauchy_tail(magnitude(eta)), share / kPi,
                       (-2 / kPi) * eta * share * share);
    }
    case Link::kCloglog: {
      const Real rate = exponential(at_most(at_least(eta, -700), 6.5));
      const Real survival = exponential(-rate);
      const Real small = rate * (1 - rate * (0.5 - rate * (1.0 / 6 - rate * (1.0 / 24))));
      return {rate < 1e-3 ? small : 1 - survival, survival, rate * survival,
              rate * survival * (1 - rate)};
    }
    case Link::kSqrt: {
      const Real mu = eta > 0 ? eta * eta : undefined;
      return {mu, 1 - mu, 2 * eta, splat(2)};
    }
    case Link::kInverse: {
      const Real mu = 1 / eta;
      return {mu, 1 - mu, -mu * mu, 2 * mu * mu * mu};
    }
    case Link::kInverseSquare: {
      const Real mu = eta > 0 ? 1 / root(eta) : undefined;
      const Real cube = mu * mu * mu;
      return {mu, 1 - mu, -0.5 * cube, 0.75 * cube * mu * mu};
    }
    case Link::kIdentity:
      break;
  }
  return {eta, 1 - eta, splat(1), Real{}};
}

// The variance function and its derivative. The variance is NaN outside the family's range.
struct Spread {
  Real variance, derivative;
};

BLB_INLINE Spread spread_at(Variance family, double theta, const Mean& mean) {
  const Real mu = mean.mu > 0 ? mean.mu : splat(kNaN);
  switch (family) {
    case Variance::kBinomial:
      return {mean.complement > 0 ? mu * mean.complement : splat(kNaN), mean.complement - mu};
    case Variance::kMean:
      return {mu, splat(1)};
    case Variance::kSquare:
      return {mu * mu, 2 * mu};
    case Variance::kCube:
      return {mu * mu * mu, 3 * mu * mu};
    case Variance::kNegativeBinomial:
      return {mu + mu * mu / theta, 1 + 2 * mu / theta};
    case Variance::kConstant:
      break;
  }
  return {splat(1), Real{}};
}

BLB_INLINE Real residual_at(Variance family, Real y, const Mean& mean) {
  return family == Variance::kBinomial ? y * mean.complement - (1 - y) * mean.mu : y - mean.mu;
}

BLB_INLINE Real y_log_ratio(Real y, Real mu) { return y > 0 ? y * logarithm(y / mu) : Real{}; }

BLB_INLINE Real deviance_at(Variance family, double theta, Real y, const Mean& mean) {
  const Real residual = y - mean.mu;
  switch (family) {
    case Variance::kBinomial:
      return 2 * (y_log_ratio(y, mean.mu) + y_log_ratio(1 - y, mean.complement));
    case Variance::kMean:
      return 2 * (y_log_ratio(y, mean.mu) - residual);
    case Variance::kSquare:
      return 2 * (residual / mean.mu - logarithm(y / mean.mu));
    case Variance::kCube:
      return residual * residual / (y * mean.mu * mean.mu);
    case Variance::kNegativeBinomial:
      return 2 * (y_log_ratio(y, mean.mu) - y_log_ratio(y + theta, mean.mu + theta));
    case Variance::kConstant:
      break;
  }
  return residual * residual;
}

// Where the slope equals the variance, and the mean cannot leave its range.
BLB_INLINE bool slope_is_variance(Variance family, Link link) {
  return (family == Variance::kBinomial && link == Link::kLogit) ||
         (family == Variance::kMean && link == Link::kLog) ||
         (family == Variance::kConstant && link == Link::kIdentity);
}

BLB_INLINE Real weighted(Real weight, Real value) { return weight > 0 ? weight * value : Real{}; }

BLB_INLINE bool all_binary(size_t n, const double* y) {
  Real sum{};
  BLB_FOR_EACH_VECTOR(n, sum += magnitude(load(y + i, lanes) * (1 - load(y + i, lanes)));)
  return total(sum) == 0;
}

// A block's means, in whole vectors.
using Means = std::array<Mean, kKernelRows / kLanes>;

BLB_INLINE double deviance_of(Variance family, double theta, size_t n, const double* y,
                              const double* weight, const Means& means) {
  const bool binary = family == Variance::kBinomial && all_binary(n, y);
  Real sum{};
  for (size_t i = 0; i < n; i += kLanes) {
    const Real response = load_up_to(y + i, n - i);
    const Mean& mean = means[i / kLanes];
    sum += weighted(load_up_to(weight + i, n - i),
                    binary ? -2 * logarithm(response > 0 ? mean.mu : mean.complement)
                           : deviance_at(family, theta, response, mean));
  }
  return total(sum);
}

BLB_INLINE RowSums evaluate_as(Variance family, Link link, double theta, size_t n, const double* y,
                               const double* weight, const double* eta, const RowTerms& out,
                               bool with_deviance) {
  // Several short loops, since the processor can then work on several vectors at once.
  Means means;
  if (link == Link::kLogit) {
    for (size_t i = 0; i < n; i += kLanes)
      means[i / kLanes].mu = odds_at(load_up_to(eta + i, n - i));
  }
  for (size_t i = 0; i < n; i += kLanes) {
    const Real predictor = load_up_to(eta + i, n - i);
    Mean& mean = means[i / kLanes];
    mean = link == Link::kLogit ? from_odds(predictor, mean.mu) : mean_at(link, predictor);
  }
  Real out_of_range{};
  Real pearson{};
  Real information{};
  Real information_eta2{};
  for (size_t i = 0; i < n; i += kLanes) {
    const Real w = load_up_to(weight + i, n - i);
    const Real predictor = load_up_to(eta + i, n - i);
    const Mean& mean = means[i / kLanes];
    const Spread spread = spread_at(family, theta, mean);
    const Real residual = residual_at(family, load_up_to(y + i, n - i), mean);
    const Real precision = 1 / (slope_is_variance(family, link) ? mean.slope : spread.variance);
    const Real ratio = slope_is_variance(family, link) ? splat(1) : mean.slope * precision;
    const Real score = weighted(w, residual * ratio);
    const Real fisher = weighted(w, mean.slope * ratio);
    Real curvature = fisher;
    if (!slope_is_variance(family, link)) {
      curvature -=
          weighted(w, residual * (mean.bend * precision - ratio * ratio * spread.derivative));
    }
    out_of_range += 0 * score;  // passes on its NaN
    pearson += weighted(w, residual * residual * precision);
    information += fisher;
    information_eta2 += fisher * predictor * predictor;
    store_up_to(out.residual + i, residual, n - i);
    store_up_to(out.score + i, score, n - i);
    store_up_to(out.curvature + i, curvature, n - i);
    store_up_to(out.fisher + i, fisher, n - i);
  }
  const double deviance = with_deviance ? deviance_of(family, theta, n, y, weight, means) : kNaN;
  return {deviance + total(out_of_range), total(pearson), total(information),
          total(information_eta2)};
}

BLB_INLINE Real score_at(Variance family, Link link, double theta, Real y, Real eta) {
  const Mean mean = mean_at(link, eta);
  if (slope_is_variance(family, link)) return y - mean.mu;
  return residual_at(family, y, mean) * (mean.slope / spread_at(family, theta, mean).variance);
}

BLB_INLINE bool all_small(size_t n, const double* values) {
  Real large{};
  BLB_FOR_EACH_VECTOR(n, large += magnitude(load(values + i, lanes)) <= 0.5 ? Real{} : splat(1);)
  return total(large) == 0;
}

// How far a canonical link's mean moves for this step in eta, over its slope.
BLB_INLINE Real moved_mean(Link link, Real mu, Real step) {
  if (link == Link::kIdentity) return step;
  const Real growth = small_growth(step);
  return link == Link::kLog ? growth : growth / (1 + mu * growth);
}

BLB_INLINE void score_changes_as(Variance family, Link link, double theta, size_t n,
                                 const CentredRows rows, const double* count, double* values) {
  if (slope_is_variance(family, link) && (link == Link::kIdentity || all_small(n, values))) {
    BLB_FOR_EACH_VECTOR(n, {
      const Real mu = load(rows.y + i, lanes) - load(rows.residual + i, lanes);
      const Real fall =
          load(rows.fisher + i, lanes) * moved_mean(link, mu, load(values + i, lanes));
      store(values + i, -load(count + i, lanes) * fall, lanes);
    })
    return;
  }
  for (size_t i = 0; i < n; i += kLanes) {
    const Real predictor = load_up_to(rows.eta + i, n - i) + load_up_to(values + i, n - i);
    const Real score = score_at(family, link, theta, load_up_to(rows.y + i, n - i), predictor);
    const Real change =
        weighted(load_up_to(rows.weight + i, n - i), score) - load_up_to(rows.score + i, n - i);
    store_up_to(values + i, weighted(load_up_to(count + i, n - i), change), n - i);
  }
}

// The three common models get loops of their own, with the switches folded away.
#define BLB_SPECIALISE(function, likelihood, ...)                                               \
  if (!slope_is_variance((likelihood).variance, (likelihood).link)) {                           \
    return function((likelihood).variance, (likelihood).link, (likelihood).theta, __VA_ARGS__); \
  }                                                                                             \
  if ((likelihood).link == Link::kLogit) {                                                      \
    return function(Variance::kBinomial, Link::kLogit, 1, __VA_ARGS__);                         \
  }                                                                                             \
  if ((likelihood).link == Link::kLog)                                                          \
    return function(Variance::kMean, Link::kLog, 1, __VA_ARGS__);                               \
  return function(Variance::kConstant, Link::kIdentity, 1, __VA_ARGS__);

RowSums evaluate(const Likelihood& likelihood, size_t n, const double* y, const double* weight,
                 const double* eta, const RowTerms& out, bool with_deviance) {
  BLB_SPECIALISE(evaluate_as, likelihood, n, y, weight, eta, out, with_deviance)
}

void score_changes(const Likelihood& likelihood, size_t n, const CentredRows& rows,
                   const double* count, double* values) {
  BLB_SPECIALISE(score_changes_as, likelihood, n, rows, count, values)
}

void inverse_link(Link link, size_t n, const double* eta, double* mu, double* slope, double* bend) {
  for (size_t i = 0; i < n; i += kLanes) {
    const Mean mean = mean_at(link, load_up_to(eta + i, n - i));
    if (mu != nullptr) store_up_to(mu + i, mean.mu, n - i);
    if (slope != nullptr) store_up_to(slope + i, mean.slope, n - i);
    if (bend != nullptr) store_up_to(bend + i, mean.bend, n - i);
  }
}
