#include "engine/designer.h"

namespace blb {
namespace {

Sampling choose_sampling(const Schema& schema, const Options& options, const FullFit& fit) {
  if (options.block) return Sampling::kContiguous;
  if (schema.has(Role::kProbability)) return Sampling::kGiven;
  if (options.sampling == Sampling::kUniform || options.sampling == Sampling::kDisjoint) {
    return options.sampling;
  }
  return fit.influence && options.method == Method::kBlb ? Sampling::kInfluence
                                                         : Sampling::kUniform;
}

}  // namespace

Designer::Designer(Dataset& data, const Options& options, const FullFit& fit)
    : data_(data),
      options_(options),
      fit_(fit),
      sampling_(choose_sampling(data.schema(), options, fit)) {}

ResampleSettings Designer::resampling(int64_t b) const {
  ResampleSettings resampling;
  resampling.method = options_.method;
  resampling.law = options_.block            ? CountLaw::kStationary
                   : options_.poisson_counts ? CountLaw::kPoisson
                                             : CountLaw::kMultinomial;
  resampling.block = options_.block.value_or(1);
  resampling.r = options_.r.value_or(options_.max_r);
  if (!options_.r) resampling.stopping = options_.stopping_r;
  resampling.studentize = options_.studentize;
  if (is_rescaled(options_.method)) {
    resampling.shrink =
        std::pow(static_cast<double>(b) / static_cast<double>(data_.units()), options_.rate);
    resampling.center = fit_.estimate.value_or(vec());
  }
  return resampling;
}

Scheme Designer::scheme(int64_t b) const {
  if (options_.method != Method::kBlb || b == data_.units()) return Scheme::kWhole;
  switch (sampling_) {
    case Sampling::kDisjoint:
      return Scheme::kDisjoint;
    case Sampling::kContiguous:
      return Scheme::kContiguous;
    case Sampling::kInfluence:
    case Sampling::kGiven:
      return Scheme::kIndependent;
    default:
      return Scheme::kUniform;
  }
}

// One pass finds the keys at which the units' random order is cut.
void Designer::cut_into_parts(int64_t b, SubsetSetup& setup) {
  SamplingDesign& design = setup.draw.design;
  const bool open_ended = !options_.s || options_.precision;
  setup.most_subsets = std::min(data_.units() / b, open_ended ? setup.most_subsets : *options_.s);
  Draw search;
  search.task = Task::kCuts;
  search.design = design;
  search.design.scheme = Scheme::kUniform;
  search.parts = setup.most_subsets;
  for (SamplingDesign::Stratum& stratum : search.design.strata) {
    if (stratum.take < 2) {
      fail(Fault::kArgument, "a stratum of ", stratum.units, " ", data_.schema().unit_name(),
           " is too small to give 2 to each disjoint subset of b = ", b,
           ": raise b, or use other sampling");
    }
    stratum.take *= search.parts;
  }
  auto cuts = std::move(data_.run(setup.estimator, search, 1).front().cuts);
  require_intact(cuts.size() == design.strata.size());
  for (size_t h = 0; h < cuts.size(); ++h) design.strata[h].cuts = std::move(cuts[h]);
}

void Designer::weigh_by_importance(int64_t b, SubsetSetup& setup) {
  SamplingDesign& design = setup.draw.design;
  const Failures& failures = fit_.failures;
  const uword rank =
      failures.size() - std::count(failures.begin(), failures.end(), Failure::kRankDeficient);
  const double scale = design.importance_scale.emplace(importance_scale_for(b, rank));
  setup.subset_units += scale * static_cast<double>(rank);
  if (!design.clustered) return;
  if (cluster_importance_.entries().empty()) {
    const auto pass = std::make_shared<Importance>(setup.draw.importance.value());
    cluster_importance_ = std::move(data_.reduce(pass).group_sums());
    cluster_importance_.consolidate();
  }
  design.cluster_importance = cluster_importance_;
}

SubsetSetup Designer::set_up(int64_t b) {
  SubsetSetup setup{fit_.for_subsets, {}, 0, std::max(options_.max_s, options_.first_wave())};
  SamplingDesign& design = setup.draw.design;
  design.scheme = scheme(b);
  design.seed = options_.seed;
  design.clustered = data_.schema().clustered;
  design.given_probabilities = sampling_ == Sampling::kGiven;
  design.allocate(b, data_.units(), data_.unit_counts().strata());
  for (const SamplingDesign::Stratum& stratum : design.strata) {
    setup.subset_units += static_cast<double>(stratum.take);
  }
  if (fit_.influence) {
    Importance& importance = setup.draw.importance.emplace();
    importance.influence = fit_.influence;
    importance.variance = fit_.row_variance;
  }
  setup.draw.resampling = resampling(b);
  if (design.scheme == Scheme::kContiguous) design.rows = data_.ranges();
  if (design.scheme == Scheme::kDisjoint) cut_into_parts(b, setup);
  if (design.scheme == Scheme::kIndependent && !design.given_probabilities) {
    weigh_by_importance(b, setup);
  }
  return setup;
}

}  // namespace blb
