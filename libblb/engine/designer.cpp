#include "engine/designer.h"

namespace blb {
namespace {

Sampling choose_sampling(const Schema& schema, const Options& options, const FullFit& fit) {
  if (options.block) return Sampling::kContiguous;
  if (schema.has(Role::kProbability)) return Sampling::kGiven;
  if (options.sampling == Sampling::kUniform || options.sampling == Sampling::kDisjoint) {
    return options.sampling;
  }
  return fit.importance && options.method == Method::kBlb ? Sampling::kInfluence
                                                          : Sampling::kUniform;
}

// A row that carries 1/importance_scale of a direction is in every subset, and lighter ones are
// drawn so that none carries more there. Importance adds up to between p and 2p, so this adds at
// most 2b rows.
double importance_scale_for(int64_t b, uword coefficients) {
  const double each = static_cast<double>(b) / static_cast<double>(coefficients);
  return std::max({20.0, std::min(100.0, each), each / 2});
}

const char* unit_name(const Dataset& data) { return data.schema().clustered ? "clusters" : "rows"; }

}  // namespace

int64_t first_b(const Dataset& data, const Options& options, uword entries) {
  const int64_t n = data.units();
  if (options.method == Method::kBootstrap) return n;
  if (data.schema().has(Role::kProbability)) {
    return std::clamp<int64_t>(std::llround(data.unit_counts().expected_units()), 1, n);
  }
  if (options.method == Method::kSubsampling && !options.sets_b()) {
    // Subsamples that were raised to nearly all the rows would hardly vary.
    return std::max(options.b.at(n, 0), std::min(options.b.at(n, entries), n / 10));
  }
  if (!options.search_b) return options.b.count.value_or(options.b.at(n, entries));
  const int64_t start =
      std::max(SizeRule{{}, 0.6}.at(n, entries), 25 * static_cast<int64_t>(entries));
  return std::min(start, largest_b(data, options));
}

int64_t largest_b(const Dataset& data, const Options& options) {
  const int64_t side_by_side = options.sampling == Sampling::kDisjoint ? options.first_wave() : 1;
  const int64_t room = data.units() / side_by_side;
  return static_cast<int64_t>(
      std::min(static_cast<double>(room), options.memory_limit / data.bytes_of(1)));
}

void check_b(int64_t b, const Dataset& data, const Estimator& estimator, const Options& options) {
  const int64_t n = data.units();
  if (b > n) {
    fail(Fault::kArgument, "b = ", b, ", but it must be at most n, the ", n, " ", unit_name(data),
         " in use");
  }
  const GlmSpec* glm = estimator.glm();
  const auto columns = static_cast<int64_t>(data.schema().columns());
  const bool unpenalised = glm != nullptr && glm->ridge == 0;
  if (unpenalised && b < n && b <= columns) {
    fail(Fault::kArgument, "b = ", b, ", but it must be above the number of coefficients, ",
         columns);
  }
  require(b >= 2, "b", b, "at least 2");
  if (options.sampling == Sampling::kDisjoint && options.s.value_or(1) > n / b) {
    fail(Fault::kArgument, "s = ", options.s.value_or(1), " disjoint subsets of b = ", b,
         " do not fit: s * b must be at most the ", n, " ", unit_name(data), " in use");
  }
  const double bytes = data.bytes_of(static_cast<double>(b));
  if (bytes > options.memory_limit) {
    fail(Fault::kLimit, "one subset of b = ", b, " ", unit_name(data), " would take ",
         size_text(bytes), ", but the memory limit is ", options.memory_limit,
         " bytes: lower b, or raise the limit");
  }
}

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
      fail(Fault::kArgument, "a stratum of ", stratum.units, " ", unit_name(data_),
           " is too small to give 2 to each disjoint subset of b = ", b,
           ": raise b, or use other sampling");
    }
    stratum.take *= search.parts;
  }
  auto cuts = std::move(data_.run(search, 1).front().cuts);
  require_intact(cuts.size() == design.strata.size());
  for (size_t h = 0; h < cuts.size(); ++h) design.strata[h].cuts = std::move(cuts[h]);
}

void Designer::weigh_by_importance(int64_t b, SubsetSetup& setup) {
  const Importance& importance = fit_.importance.value();
  SamplingDesign& design = setup.draw.design;
  const uword coefficients = importance.parameters.n_elem;
  setup.draw.starting_point.value().calibrating = true;
  design.importance_scale = importance_scale_for(b, coefficients);
  setup.subset_units += design.importance_scale * static_cast<double>(coefficients);
  if (!design.clustered) {
    setup.draw.importance = importance;
    return;
  }
  if (cluster_importance_.entries().empty()) {
    cluster_importance_ = std::move(data_.reduce(importance).group_sums());
    cluster_importance_.consolidate();
  }
  design.cluster_importance = cluster_importance_;
}

SubsetSetup Designer::set_up(int64_t b) {
  SubsetSetup setup{{}, 0, std::max(options_.max_s, options_.first_wave())};
  SamplingDesign& design = setup.draw.design;
  design.scheme = scheme(b);
  design.seed = options_.seed;
  design.clustered = data_.schema().clustered;
  design.given_probabilities = sampling_ == Sampling::kGiven;
  design.allocate(b, data_.units(), data_.unit_counts().strata());
  for (const SamplingDesign::Stratum& stratum : design.strata) {
    setup.subset_units += static_cast<double>(stratum.take);
  }
  setup.draw.starting_point = fit_.starting_point;
  setup.draw.resampling = resampling(b);
  if (design.scheme == Scheme::kContiguous) design.rows = data_.ranges();
  if (design.scheme == Scheme::kDisjoint) cut_into_parts(b, setup);
  if (design.scheme == Scheme::kIndependent && !design.given_probabilities) {
    weigh_by_importance(b, setup);
  }
  return setup;
}

}  // namespace blb
