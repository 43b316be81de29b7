#include "panels/analysis.h"

#include "clusters/recolouring.h"
#include "clusters/wild.h"
#include "estimators/glm/family.h"
#include "estimators/glm/glm.h"
#include "estimators/instruments/instruments.h"
#include "estimators/stacked/stacked.h"
#include "panels/cells.h"
#include "panels/description.h"
#include "panels/notices.h"
#include "panels/remainders.h"
#include "panels/resamples.h"
#include "results/few_clusters.h"
#include "results/measures.h"
#include "results/notices.h"
#include "run/dataset.h"
#include "run/run.h"

namespace blb {
namespace {

// Resamples are refitted if a remainder passes these shares of a variance, or if fewer than one
// over the next two share a coefficient's information. A resample without those few would get a
// wild coefficient from the trace that held effects leave of its column.
constexpr double kLargestEffectsRemainder = 0.03;
constexpr double kLargestCurvatureRemainder = 0.02;
constexpr double kLargestCrossedConcentration = 0.07;
constexpr double kLargestLinearConcentration = 0.02;
// Refits go on until a standard error has this Monte Carlo error, in rounds of so many.
constexpr double kRefitPrecision = 0.015;
constexpr int64_t kRefitsInARound = 100;
// From so many on they are the replicates. Fewer only correct the covariance of others.
constexpr int64_t kEnoughRefits = 1000;
// Rows times refits: the first take well under a second, and the second are worth announcing.
constexpr double kCheapRefitWork = 1e7;
constexpr double kLongRefitWork = 2e8;
// With more rows, refits take turns, so that the weights of only one are held.
constexpr uword kMostRowsSideBySide = 2000000;
// Up to so many clusters, crossed effects change a wild bootstrap's t values by over 1%.
constexpr uword kMostCoupledClusters = 40;
constexpr double kCheapCouplingWork = 5e6;

PanelModel model_of(const Estimator& estimator, const Schema& schema) {
  if (const auto* glm = dynamic_cast<const GlmEstimator*>(&estimator))
    return {glm->spec, schema.columns(), {}};
  if (const auto* instruments = dynamic_cast<const InstrumentEstimator*>(&estimator))
    return {{}, schema.columns(), instruments->spec};
  const auto* stack = dynamic_cast<const StackedEstimator*>(&estimator);
  if (stack != nullptr && !stack->recipe.treatment)
    return {
        dynamic_cast<const GlmEstimator&>(*stack->recipe.outcome).spec, stack->recipe.columns, {}};
  fail(Fault::kArgument,
       "only a linear model can absorb effects, or a generalised one of a built-in family, and "
       "not a quantile regression, a treatment's effect or a statistic");
}

void require_fittable(const Panel& panel) {
  const double rows = panel.sums.value().observations;
  if (rows == 0) {
    fail(Fault::kData, panel.dropped_rows() == 0
                           ? "every row has the weight zero"
                           : "the absorbed effects fit every row perfectly, as each is a singleton "
                             "or in a level whose responses do not vary");
  }
  if (rows <= panel.rank()) {
    fail(Fault::kData, "the ", count_text(std::llround(panel.rank())),
         " absorbed effects leave no residuals: absorb fewer factors");
  }
  if (panel.cluster_count() < 2)
    fail(Fault::kData, "the data have only one cluster, but the bootstrap needs at least 2");
}

void require_room_for_levels(const PanelRows& rows, uword columns, double limit) {
  constexpr double kCopies = 4;
  const double bytes = kCopies * sizeof(double) * static_cast<double>(rows.levels()) *
                       static_cast<double>(columns + 2);
  if (bytes <= limit) return;
  fail(Fault::kLimit, "the sums of ", columns, " columns in ",
       count_text(static_cast<int64_t>(rows.levels())), " absorbed levels would take ",
       size_text(bytes), ", but the memory limit is ", limit,
       " bytes: raise the limit, or use fewer columns");
}

class PanelAnalysis {
 public:
  PanelAnalysis(const Panel& panel, const Estimator& estimator, Options options, Context& context)
      : panel_(panel),
        options_(std::move(options)),
        context_(context),
        data_{panel, context.monitor, context.threads},
        fit_(fit_panel(data_)) {
    const Schema& schema = panel.rows.schema();
    const bool frequencies = std::exchange(options_.frequencies, std::nullopt).value_or(false);
    check_weights(schema, panel.counts.weights(), frequencies);
    if (panel.model.instruments)
      add_first_stage_ = assess_first_stage(data_, fit_, estimator, frequencies);
    if (const auto* stack = dynamic_cast<const StackedEstimator*>(&estimator)) {
      averages_.emplace(stack->recipe, schema);
      groups_ = stack->recipe.groups;
    }
    tangents_ = averages_ ? averages_->tangents(data_, fit_) : mean_effect(panel, fit_);
    influence_ = cluster_influence(data_, fit_, tangents_);
    tangents_.by_level.reset();
    set_entries(estimator.shown_names(schema));
    wild_ = !averages_ && !schema.two_way && !schema.stratified && panel.model.spec.ridge == 0 &&
            keeps_cluster_scores(panel.cluster_count(), fit_.columns.size());
    concentration_ = heavy_
                         .emplace(data_, fit_, influence_.leverages,
                                  wild_ || options_.method == Method::kBootstrap)
                         .concentration(panel, fit_);
    if (!schema.two_way) remainders_ = second_order_terms(data_, fit_, influence_);
  }

  Result run() {
    const ClusterTable table(panel_, entry_influence(), influence_.leverages);
    Result result = resample(table);
    result.rows = static_cast<int64_t>(panel_.rows.rows() - panel_.dropped_rows());
    result.solver = Solver::kNewton;
    if (wild_ && heavy_.value().clusters.n_elem == panel_.cluster_count() && result.estimate) {
      result.cluster_scores = wild_scores();
    }
    notice_clusters(result);
    if (result.estimate) describe(result);
    const vec errors = arma::sqrt(arma::sum(arma::square(influence_.coefficients), 1));
    add_panel_notices(panel_, fit_, resampling_, errors, averages_.has_value(), result);
    return result;
  }

 private:
  mat& entry_influence() { return averages_ ? influence_.others : influence_.coefficients; }

  void set_entries(std::vector<std::string> names) {
    entries_.names = std::move(names);
    entries_.entries = {&panel_, &fit_, averages_ ? &*averages_ : nullptr};
    entries_.estimate = averages_ ? tangents_.values : coefficients_of(panel_, fit_);
    entries_.failures =
        averages_ ? averages_->failures(fit_.failures, fit_.failures) : fit_.failures;
    for (const uword j : tangents_.undetermined) entries_.failures[j] = Failure::kRankDeficient;
    for (uword j = 0; j < entries_.failures.size(); ++j) {
      if (entries_.failures[j] == Failure::kRankDeficient) entries_.estimate[j] = kNaN;
      if (entries_.failures[j] != Failure::kNone) entry_influence().row(j).zeros();
    }
  }

  bool is_curved() const {
    return !fit_.concave || remainders_.of_curvature.max() > kLargestCurvatureRemainder;
  }

  bool needs_refits() const {
    if (influence_.two_way) return false;
    const HeavyClusters& heavy = heavy_.value();
    const bool crossed = panel_.has_crossed_effects();
    if (options_.method == Method::kBootstrap) {
      return crossed || averages_ || !is_linear(panel_.model.spec) ||
             heavy.clusters.n_elem < panel_.cluster_count();
    }
    const double concentration = concentration_.max();
    return is_curved() || remainders_.of_effects.max() > kLargestEffectsRemainder ||
           (crossed && concentration > kLargestCrossedConcentration) ||
           std::max(averages_ ? concentration : 0, heavy.largest_light) >
               kLargestLinearConcentration;
  }

  Result run_on(const ClusterTable& table, const ClusterEstimator& estimator,
                const Options& options) const {
    return blb::run(table.get(), std::make_shared<ClusterEstimator>(estimator), options);
  }

  Result resample(const ClusterTable& table) {
    if (needs_refits()) return refit(table);
    ClusterEstimator held = entries_;
    const bool linear = averages_ || influence_.two_way || heavy_.value().clusters.is_empty();
    if (!linear) held.heavy = &heavy_.value();
    Result result = run_on(table, held, options_);
    if (influence_.two_way) return result;
    // The remainder adds its variance, and as much again through the leverage that it gives rows.
    vec factors = arma::sqrt(1 + 2 * remainders_.of_effects);
    if (averages_) factors = filled(result.size(), arma::mean(factors));
    resampling_.inflation = factors.max();
    rescale(factors, result);
    return result;
  }

  // Linearised cells stand for the rows, where they can.
  void look_for_cells() {
    if (std::exchange(looked_for_cells_, true) ||
        !context_.monitor.shortcuts().allow(Shortcut::kClusterSums))
      return;
    cells_ = CellPanel::of(data_, fit_, context_);
    if (cells_) context_.monitor.shortcuts().take(Shortcut::kClusterSums);
  }

  Result refit(const ClusterTable& table) {
    const bool ordinary = options_.method == Method::kBootstrap;
    ClusterEstimator refitted = entries_;
    if (!averages_ && (is_linear(panel_.model.spec) || (!ordinary && !is_curved()))) {
      look_for_cells();
      if (cells_) refitted.entries = {&cells_->panel(), &cells_->fit(), nullptr};
    }
    const uword rows = refitted.entries.panel->rows.rows();
    refitted.refit_threads =
        rows > kMostRowsSideBySide || !panel_.rows.in_table() ? context_.threads : 1;
    const auto asked = static_cast<int64_t>(options_.usual_resamples());
    const bool as_asked =
        options_.method == Method::kBlb && !options_.sets_b() && !options_.skip_estimate &&
        (options_.sampling == Sampling::kDefault || options_.sampling == Sampling::kInfluence) &&
        !panel_.rows.schema().has(Role::kProbability);
    Options whole = options_;
    if (!ordinary) whole.b.count = static_cast<int64_t>(panel_.cluster_count());
    const bool cheap = static_cast<double>(rows) * static_cast<double>(asked) <= kCheapRefitWork;
    const bool all =
        ordinary || (as_asked && (cheap || asked <= 2 * kRefitsInARound || options_.precision));
    announce(rows, all ? asked : 2 * kRefitsInARound, asked);
    Result refits =
        all ? run_on(table, refitted, whole) : refit_to_precision(table, refitted, as_asked);
    resampling_.refits = static_cast<int64_t>(refits.resamples());
    if (all || (as_asked && resampling_.refits >= std::min(asked, kEnoughRefits))) return refits;

    Result result = run_on(table, entries_, options_);
    recolour(covariance(refits), result);
    result.noise = monte_carlo_error(refits);
    result.withheld = arma::unique(arma::join_cols(result.withheld, refits.withheld));
    std::copy_if(refits.notices.begin(), refits.notices.end(), std::back_inserter(result.notices),
                 is_of_refits);
    return result;
  }

  static bool is_of_refits(const Notice& notice) {
    return notice.cause == BLB_CAUSE_MANY_FAILURES || notice.cause == BLB_CAUSE_SOME_FAILURES ||
           notice.cause == BLB_CAUSE_NOISE;
  }

  Result refit_to_precision(const ClusterTable& table, const ClusterEstimator& refitted,
                            bool as_asked) const {
    Options own;
    static_cast<Resources&>(own) = options_;
    own.seed = options_.seed;
    own.poisson_counts = options_.poisson_counts;
    own.b.count = static_cast<int64_t>(panel_.cluster_count());
    own.r = as_asked ? std::min(kRefitsInARound, options_.usual_r()) : kRefitsInARound;
    own.max_s = std::max<int64_t>(1, static_cast<int64_t>(options_.usual_resamples()) / *own.r);
    own.s = std::min(own.max_s, 2 * kRefitsInARound / *own.r);
    own.precision = kRefitPrecision;
    own.studentize = as_asked && options_.studentize;
    Table plain = *table.get();
    plain.set_values(Role::kProbability, nullptr, nullptr);
    Result refits = blb::run(&plain, std::make_shared<ClusterEstimator>(refitted), own);
    std::vector<Notice>& notices = refits.notices;
    const auto is_cap = [](const Notice& notice) { return notice.cause == BLB_CAUSE_S_CAP; };
    notices.erase(std::remove_if(notices.begin(), notices.end(), is_cap), notices.end());
    return refits;
  }

  void announce(uword rows, int64_t fewest, int64_t most) const {
    if (!options_.hooks.announce ||
        static_cast<double>(rows) * static_cast<double>(fewest) < kLongRefitWork)
      return;
    options_.hooks.announce(
        text("The standard errors need the absorbed effects refitted in ", count_text(fewest),
             most > fewest ? " to " + count_text(most) : "",
             " resamples, each of which takes about a third as long as the fit."));
  }

  bool is_coupled() const {
    const auto rows = static_cast<double>(panel_.rows.rows());
    const auto solves = static_cast<double>(panel_.cluster_count() * (fit_.columns.size() + 1));
    return panel_.has_crossed_effects() &&
           (panel_.cluster_count() <= kMostCoupledClusters ||
            remainders_.of_effects.max() > kLargestEffectsRemainder ||
            rows * solves <= kCheapCouplingWork);
  }

  ClusterScores wild_scores() {
    if (is_coupled()) look_for_cells();
    if (!cells_ || any_failed(fit_.failures))
      return panel_cluster_scores(data_, fit_, heavy_.value(), is_coupled());
    const CountedPanel small{cells_->panel(), context_.monitor, context_.threads};
    return panel_cluster_scores(small, cells_->fit(),
                                {small, cells_->fit(), influence_.leverages, true}, is_coupled());
  }

  void notice_clusters(Result& result) {
    const mat squares = arma::square(entry_influence());
    // Normal influences have a kurtosis of 3. A few treated clusters may have small residuals.
    vec effective = 3 * arma::square(arma::sum(squares, 1)) / arma::sum(arma::square(squares), 1);
    if (!averages_) effective = arma::min(effective, 1 / concentration_);
    if (!influence_.two_way)
      return notice_few_clusters(panel_.clusters.matrix().t(), result.assessed(effective), result);
    TwoWayVariances variances = *influence_.two_way;
    const uword first = averages_ ? panel_.model.coefficients() : 0;
    const arma::span own(first, first + result.size() - 1);
    for (mat& variance : variances.of) variance = variance(own, own).eval();
    variances.effective = arma::min(variances.effective(own), effective);
    make_two_way(variances, panel_.crossed_clusters.matrix().t(), result);
  }

  void describe(Result& result) {
    if (!averages_) {
      if (add_first_stage_) add_first_stage_(result);
      result.reports.push_back(report_mean_effect(tangents_.values[0], influence_, result));
      // The fit of the effects alone needs the room of the rows' weights.
      const vec level_weights = std::exchange(fit_.levels, nullptr)->diagonal;
      result.summary = summarise_panel(data_, fit_, influence_);
      result.effects = describe_effects(data_, fit_, level_weights);
      return;
    }
    std::vector<std::string> names = panel_.rows.schema().column_names();
    names.resize(panel_.model.columns);
    result.reports = {{BLB_REPORT_COEFFICIENTS, names, coefficients_of(panel_, fit_)}};
    result.groups = groups_;
    const Stack& stack = averages_->stack();
    if (arma::any(stack.ratios))
      test_ratios(arma::repmat(stack.ratios, stack.averages.groups(), 1), result);
    if (tangents_.undetermined.is_empty()) return;
    result.notices.push_back(
        {BLB_CAUSE_UNDETERMINED_EFFECT,
         text("There is no estimate for ", list_names(result, tangents_.undetermined),
              ": it needs a coefficient that the absorbed effects leave undetermined. Name the "
              "others as the variables."),
         tangents_.undetermined});
  }

  const Panel& panel_;
  Options options_;
  Context& context_;
  CountedPanel data_;
  PanelFit fit_;
  std::function<void(Result&)> add_first_stage_;
  std::optional<AverageEffects> averages_;
  std::vector<std::string> groups_;
  Tangents tangents_;  // of the averages, or else of the mean effect
  PanelInfluence influence_;
  ClusterEstimator entries_;
  bool wild_ = false;
  std::optional<HeavyClusters> heavy_;
  vec concentration_;
  Remainders remainders_;
  bool looked_for_cells_ = false;
  std::unique_ptr<CellPanel> cells_;
  PanelResampling resampling_;
};

}  // namespace

Result run_panel(const Source& source, const Table& first, const Estimator& estimator,
                 const Options& options) {
  const Schema schema = first.schema();
  PanelModel model = model_of(estimator, schema);
  if (options.block)
    fail(Fault::kArgument, "absorbed effects are resampled by cluster, and take no block length");
  const uword entries = estimator.shown_names(schema).size();
  check_options(options, schema, entries);
  Context context(options);
  context.monitor.report(Stage::kScan, 0, 0);
  Stopwatch watch;
  const PanelRows rows(source, first, context);
  require_room_for_levels(rows, std::max(model.columns, entries), context.memory_limit);
  const Panel panel(rows, std::move(model), context);
  require_fittable(panel);
  PanelAnalysis analysis(panel, estimator, options, context);
  const double seconds = watch.lap();
  Result result = analysis.run();
  result.timings.estimate += seconds;
  result.passes = 1;
  return result;
}

}  // namespace blb
