// Fits with the shortcuts on, against the same fits with them off.
#include <doctest/doctest.h>

#include <mutex>

#include "estimators/glm/glm.h"
#include "estimators/stacked/stacked.h"
#include "largest.h"
#include "random.h"
#include "results/measures.h"
#include "run/run.h"
#include "sampling/poisson.h"

using namespace blb;

namespace {

using ShortcutSet = std::bitset<kShortcuts>;

enum class Twist : uint8_t {
  kNone,
  kFactor,
  kRareLevels,
  kAliased,
  kOffset,
  kClusters,
  kLargeClusters
};

struct ModelCase {
  const char* name;
  GlmSpec spec;
  uword rows;
  uword columns;  // besides the intercept
  int64_t b;
  const char* reaches;
  Twist twist = Twist::kNone;
  int64_t r = 4;
};

GlmSpec spec_of(Family family, Link link, Solver solver = Solver::kAuto, double ridge = 0) {
  return {family, link, family == Family::kNegativeBinomial ? std::optional(2.0) : std::nullopt,
          ridge, solver};
}

const std::vector<ModelCase>& model_cases() {
  const GlmSpec logistic = spec_of(Family::kBinomial, Link::kLogit);
  const GlmSpec poisson = spec_of(Family::kPoisson, Link::kLog);
  const GlmSpec linear = spec_of(Family::kGaussian, Link::kIdentity);
  static const std::vector<ModelCase> cases{
      {"logistic", logistic, 60000, 16, 6000,
       "gram-rank,pilot,borrowed-hessian,predicted-convergence,chord,"
       "single-precision"},
      {"Poisson", poisson, 20000, 16, 6000, "pilot,borrowed-hessian,chord,single-precision"},
      {"linear", linear, 5000, 16, 1700, "normal-equations,chord"},
      {"probit", spec_of(Family::kBinomial, Link::kProbit), 20000, 5, 1000, "pilot,chord"},
      {"Gamma", spec_of(Family::kGamma, Link::kLog), 20000, 5, 1000, "pilot,chord"},
      {"inverse Gaussian", spec_of(Family::kInverseGaussian, Link::kInverse), 20000, 5, 1000,
       "pilot,chord"},
      {"negative binomial", spec_of(Family::kNegativeBinomial, Link::kSqrt), 20000, 5, 1000,
       "pilot,chord"},
      {"ridge", spec_of(Family::kBinomial, Link::kLogit, Solver::kAuto, 30), 20000, 5, 1000,
       "pilot,chord"},
      {"50 columns", logistic, 5000, 50, 2500, "single-precision"},
      {"rare levels", logistic, 4000, 3, 800, "leverage-rows,extrapolation", Twist::kRareLevels,
       25},
      {"rare counts", poisson, 4000, 3, 800, "leverage-rows", Twist::kRareLevels, 25},
      {"factor", poisson, 5000, 3, 2000, "chord", Twist::kFactor},
      {"aliased", logistic, 20000, 5, 1000, "alias-check", Twist::kAliased},
      {"rates", poisson, 3000, 3, 500, "rate-start", Twist::kOffset},
      {"clusters", logistic, 20000, 5, 600, "pilot,chord", Twist::kClusters},
      {"large clusters", logistic, 20000, 5, 40, "cluster-sums,chord", Twist::kLargeClusters},
  };
  return cases;
}

class ModelRows {
 public:
  explicit ModelRows(const ModelCase& model)
      : model_(model),
        x_(model.rows, model.columns),
        y_(model.rows),
        offset_(model.rows, arma::fill::zeros),
        table_(static_cast<int64_t>(model.rows)) {
    Random random(1);
    x_.imbue([&] { return random.between(-1.7, 1.7); });
    if (model.twist == Twist::kAliased) x_.col(4) = x_.col(0) - 2 * x_.col(2);
    if (model.twist == Twist::kOffset) offset_.imbue([&] { return random.between(0, 2); });
    const vec signal = arma::sum(x_, 1) / std::sqrt(model.columns) + offset_;
    for (uword i = 0; i < model.rows; ++i) {
      y_[i] = response(signal[i], random);
      // A rare level has six rows with two events, so some resamples lose it, or its events.
      const uword rare = model.twist == Twist::kRareLevels ? 6 : 0;
      codes_.push_back(i < rare ? 9 : static_cast<int32_t>(i % (rare > 0 ? 9 : 10)));
      if (i < rare) y_[i] = i % 3 == 0 ? 1 : 0;
      clusters_.push_back(
          static_cast<int64_t>(model.twist == Twist::kLargeClusters ? i % 40 : i / 4));
    }
    table_.add(Term());
    table_.add(Term(Variable::matrix(x_.memptr(), model.columns, 1, table_.rows())));
    table_.set_values(Role::kResponse, y_.memptr(), nullptr);
    if (model.twist == Twist::kFactor || model.twist == Twist::kRareLevels) {
      table_.add(Term(Variable::factor(codes_.data(), 0, 10, nullptr, 9)));
    }
    if (model.twist == Twist::kOffset) table_.set_values(Role::kOffset, offset_.memptr(), nullptr);
    if (model.twist >= Twist::kClusters) table_.set_clusters(clusters_.data());
  }

  // Sets `taken` to the shortcuts that the fit took.
  Result fit(const ShortcutSet& off, ShortcutSet& taken, Sampling sampling = Sampling::kDefault,
             const SharedEstimator& other = {}) const {
    std::mutex mutex;
    Options options;
    options.b.count = model_.b;
    options.s = 2;
    options.r = model_.r;
    options.sampling = sampling;
    options.hooks.shortcuts = {off, [&](Shortcut shortcut) {
                                 const std::lock_guard<std::mutex> lock(mutex);
                                 taken.set(static_cast<size_t>(shortcut));
                               }};
    taken.reset();
    return run(&table_, other ? other : std::make_shared<GlmEstimator>(model_.spec), options);
  }

 private:
  double response(double signal, Random& random) const {
    Stream stream(bits_of(random.between(0, 1)));
    switch (model_.spec.family) {
      case Family::kGaussian:
        return signal + random.normal();
      case Family::kBinomial:
        return stream.uniform() < 1 / (1 + std::exp(-signal)) ? 1 : 0;
      case Family::kPoisson:
      case Family::kNegativeBinomial:
        return draw_poisson(std::exp(signal / 2), stream);
      default:
        return std::exp(signal / 5 + random.normal() / 2);
    }
  }

  const ModelCase& model_;
  mat x_;
  vec y_;
  vec offset_;
  std::vector<int32_t> codes_;
  std::vector<int64_t> clusters_;
  Table table_;
};

// The largest gap in units of `scale`, which has a value for each column. It is NaN if the two fail
// in different places, or everywhere.
double largest_gap(const mat& fast, const mat& plain, const vec& scale) {
  const mat gaps = (fast - plain).eval().each_row() / scale.t();
  const uvec either = arma::find(fast <= kInfinity || plain <= kInfinity);  // is not NaN
  return largest(gaps(either));
}

void check_same_full_fit(const Result& fast, const Result& plain, const vec& errors) {
  CHECK(largest_gap(fast.full_estimate().t(), plain.full_estimate().t(), errors) < 1e-4);
  // After a pilot the summary is taken one step short of the solution. That step lowers the
  // deviance by at most 0.001, and moves anything else by at most the root of that in standard
  // errors.
  const ModelSummary& found = fast.summary.value();
  const ModelSummary& exact = plain.summary.value();
  CHECK(std::abs(found.deviance - exact.deviance) < 1e-3);
  CHECK(std::abs(found.aic - exact.aic) < 2e-3);
  CHECK(std::abs(found.pearson / exact.pearson - 1) < std::sqrt(1e-3 * 2 / exact.observations));
  CHECK(std::abs(found.null_deviance / exact.null_deviance - 1) < 1e-9);
  CHECK(found.rank == exact.rank);
}

// Five times the chord method's tolerance, as its estimate of what is left may fall short.
void check_same_resamples(const Result& fast, const Result& plain, const vec& errors) {
  CHECK(largest_gap(all_deviations(fast), all_deviations(plain), errors) < 0.01);
  CHECK(largest_gap(subset_estimates(fast), subset_estimates(plain), errors) < 0.01);
  CHECK(largest(failure_counts(fast) - failure_counts(plain)) == 0);
}

}  // namespace

TEST_CASE("shortcuts change neither the fit nor any resample") {
  // The full fit's Hessian decides importance, and a change in its last digits may move a row into
  // a subset and so change all the counts. To keep the draws, these go first and the rest after.
  const ShortcutSet of_resamples = shortcuts_named("chord,leverage-rows,single-precision");
  for (const ModelCase& model : model_cases()) {
    CAPTURE(std::string(model.name));
    const ModelRows rows(model);
    ShortcutSet taken;
    const Result fast = rows.fit({}, taken);
    REQUIRE(fast.sampling == Sampling::kInfluence);
    CHECK((shortcuts_named(model.reaches) & ~taken) == ShortcutSet());
    const vec errors = arma::sqrt(fast.row_variance);
    check_same_resamples(fast, rows.fit(of_resamples, taken), errors);

    const Result plain = rows.fit(shortcuts_named("all"), taken, Sampling::kUniform);
    CHECK(taken.none());
    check_same_full_fit(fast, plain, errors);
    // The Hessian is then a step older still, so the sandwich standard errors agree only to 1%.
    CHECK(largest_gap(errors.t(), arma::sqrt(plain.row_variance).t(), errors) < 0.01);
    if (model.twist == Twist::kLargeClusters) check_same_resamples(fast, plain, errors);
    if (model.twist != Twist::kRareLevels)
      check_same_resamples(rows.fit({}, taken, Sampling::kUniform), plain, errors);
  }
}

TEST_CASE("L-BFGS gives Newton's fit and resamples, in every family") {
  for (ModelCase model : model_cases()) {
    if (model.twist == Twist::kRareLevels || model.twist == Twist::kAliased) continue;
    CAPTURE(std::string(model.name));
    model.rows = 8000;
    ShortcutSet taken;
    const Result plain = ModelRows(model).fit(shortcuts_named("all"), taken, Sampling::kUniform);
    model.spec.solver = Solver::kLbfgs;
    const Result fast = ModelRows(model).fit({}, taken);
    REQUIRE(fast.solver == Solver::kLbfgs);
    check_same_full_fit(fast, plain, arma::sqrt(plain.row_variance));
    check_same_resamples(fast, plain, arma::sqrt(plain.row_variance));
  }
}

TEST_CASE("past 1,000 dense columns the change to L-BFGS changes no result") {
  const ModelCase model{
      "wide",       spec_of(Family::kGaussian, Link::kIdentity, Solver::kAuto, 300),
      1500,         1000,
      1200,         "automatic-lbfgs",
      Twist::kNone, 2};
  const ModelRows rows(model);
  ShortcutSet taken;
  const Result fast = rows.fit({}, taken);
  CHECK(taken == shortcuts_named(model.reaches));
  const Result plain = rows.fit(shortcuts_named("all"), taken, Sampling::kUniform);
  CHECK(fast.solver == Solver::kLbfgs);
  CHECK(plain.solver == Solver::kNewton);
  check_same_full_fit(fast, plain, arma::sqrt(plain.row_variance));
  check_same_resamples(fast, plain, arma::sqrt(plain.row_variance));
}

TEST_CASE("the linear term stands for refits on many rows, and not on few") {
  const GlmSpec logistic = spec_of(Family::kBinomial, Link::kLogit);
  auto slope = std::make_shared<StackedEstimator>();
  slope->recipe.outcome = std::make_shared<GlmEstimator>(logistic);
  slope->recipe.link = logistic.link;
  slope->recipe.columns = 4;
  Effect& effect = slope->recipe.effects.emplace_back();
  effect.names = {"slope"};
  effect.coefficients = {1};
  effect.columns.zeros(1, 1);
  effect.factors.ones(1, 1);
  const ShortcutSet linear = shortcuts_named("linear-term");
  for (const uword size : {300, 200000}) {
    const ModelCase model{"slope", logistic,     size, 3, size > 300 ? 4000 : 300,
                          "",      Twist::kNone, 50};
    const ModelRows rows(model);
    ShortcutSet taken;
    const Result plain = rows.fit(linear, taken, Sampling::kDefault, slope);
    const Result fast = rows.fit({}, taken, Sampling::kDefault, slope);
    CHECK((taken & linear).any() == (size > 300));
    const vec errors = arma::sqrt(plain.row_variance);
    CHECK(largest_gap(all_deviations(fast), all_deviations(plain), errors) < 0.05);
  }
}

TEST_CASE("every shortcut has a case that reaches it") {
  ShortcutSet reached = shortcuts_named("automatic-lbfgs,linear-term");
  for (const ModelCase& model : model_cases()) reached |= shortcuts_named(model.reaches);
  CHECK(reached.all());
  CHECK_THROWS_WITH(shortcuts_named("chord,cord"), "there is no shortcut named 'cord'");
}
