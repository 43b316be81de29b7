#include "run/options.h"

namespace blb {
namespace {

void refuse_if(bool contradiction, const char* reason) {
  if (contradiction) fail(Fault::kArgument, reason);
}

}  // namespace

void check_options(const Options& options, const Estimator& estimator) {
  const bool rescaled = is_rescaled(options.method);
  const bool special = options.sampling > Sampling::kUniform;
  refuse_if(options.sampling == Sampling::kInfluence && !estimator.traits().influence,
            "influence sampling needs each row's influence, which this estimator does not give; it "
            "can be given inclusion probabilities");
  refuse_if(options.method == Method::kBootstrap && options.sets_b(),
            "b is set, but the ordinary bootstrap resamples all n rows: leave b unset");
  refuse_if(special && options.method != Method::kBlb,
            "influence and disjoint sampling draw BLB's subsets: leave sampling unset for another "
            "method");
  refuse_if(rescaled && options.search_b, "only BLB can search for b: give b a value");
  refuse_if(rescaled && (options.studentize || options.poisson_counts || options.block),
            "b out of n and subsampling take no studentizing, Poisson counts or block length");
  refuse_if(!rescaled && options.rate != Options().rate,
            "rate is set, but only b out of n and subsampling use it");
  refuse_if(options.block && (special || options.poisson_counts),
            "a block length means contiguous subsets and block resamples: leave sampling and "
            "counts unset");
  refuse_if(options.frequencies.value_or(false) && (rescaled || options.block),
            "freq cannot be combined with b out of n, subsampling or a "
            "block length");
  refuse_if(options.poisson_counts && estimator.traits().grows_with_rows,
            "Poisson counts vary the number of rows, which would inflate the standard error of a "
            "sum: leave counts unset");
  refuse_if(options.estimate && !estimator.traits().given_estimate,
            "an estimate is given, but this estimator finds its own");
}

void check_options(const Options& options, const Schema& schema, uword entries) {
  const bool given = schema.has(Role::kProbability);
  refuse_if(schema.two_way && !schema.clustered,
            "a table with crossed clusters needs clusters too");
  refuse_if(schema.two_way && (schema.stratified || given),
            "two-way clusters cannot be combined with strata or inclusion probabilities");
  refuse_if(options.block && (schema.clustered || schema.stratified || given),
            "a block length cannot be combined with clusters, strata or inclusion probabilities");
  refuse_if(
      given && (options.sets_b() || options.sampling > Sampling::kUniform ||
                options.method != Method::kBlb),
      "inclusion probabilities fix how subsets are drawn: leave b, sampling and method unset");
  refuse_if(options.frequencies.value_or(false) && !schema.has(Role::kWeight),
            "freq says that the weights count observations, but there are no weights or trials");
  if (options.estimate && options.estimate->n_elem != entries) {
    fail(Fault::kArgument, "the given estimate has ", options.estimate->n_elem,
         " values, but the estimator has ", entries);
  }
  require_storable(options, options.first_wave(), entries);
}

void require_storable(const Options& options, int64_t subsets, uword entries) {
  // What a SubsetResult holds beside its resamples: values for each entry, and bytes.
  constexpr double kOtherValues = 8;
  constexpr double kOverhead = 1500;
  const int64_t r = options.r.value_or(options.max_r);
  const double columns = static_cast<double>(r) * (options.studentize ? 2 : 1) + kOtherValues;
  const double bytes = static_cast<double>(subsets) *
                       (columns * static_cast<double>(entries) * sizeof(double) + kOverhead);
  if (bytes <= options.memory_limit) return;
  fail(Fault::kLimit, "s = ", subsets, " subsets of r = ", r, " resamples of ", entries,
       " values would take ", size_text(bytes), " to store, but the memory limit is ",
       options.memory_limit, " bytes: lower s or r, or raise the limit");
}

}  // namespace blb
