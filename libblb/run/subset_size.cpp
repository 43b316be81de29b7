#include "run/subset_size.h"

namespace blb {
namespace {

// Subsamples lose the share b/n of the variance, so a default b is not raised past a tenth of n.
constexpr int64_t kSmallestSubsamplingDivisor = 10;
// A search starts from the smallest exponent that the paper found to work, and from enough units
// for each entry not to be warned of.
constexpr double kSearchGamma = 0.6;
constexpr int64_t kSearchUnitsPerEntry = 25;

}  // namespace

int64_t first_b(const Dataset& data, const Options& options, uword entries) {
  const int64_t n = data.units();
  if (options.method == Method::kBootstrap) return n;
  if (data.schema().has(Role::kProbability)) {
    return std::clamp<int64_t>(std::llround(data.unit_counts().expected_units()), 1, n);
  }
  if (options.method == Method::kSubsampling && !options.sets_b()) {
    return std::max(options.b.at(n, 0),
                    std::min(options.b.at(n, entries), n / kSmallestSubsamplingDivisor));
  }
  if (!options.search_b) return options.b.count.value_or(options.b.at(n, entries));
  const int64_t start = std::max(SizeRule{{}, kSearchGamma}.at(n, entries),
                                 kSearchUnitsPerEntry * static_cast<int64_t>(entries));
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
    fail(Fault::kArgument, "b = ", b, ", but it must be at most n, the ", n, " ",
         data.schema().unit_name(), " in use");
  }
  const auto coefficients = static_cast<int64_t>(
      estimator.traits().fits_columns ? data.schema().columns() : estimator.traits().coefficients);
  if (b < n && b <= coefficients) {
    fail(Fault::kArgument, "b = ", b, ", but it must be above the number of coefficients, ",
         coefficients);
  }
  require(b >= 2 || b == n, "b", b, "at least 2");
  if (options.sampling == Sampling::kDisjoint && options.s.value_or(1) > n / b) {
    fail(Fault::kArgument, "s = ", options.s.value_or(1), " disjoint subsets of b = ", b,
         " do not fit: s * b must be at most the ", n, " ", data.schema().unit_name(), " in use");
  }
}

void require_room(int64_t b, const Dataset& data, const Options& options) {
  const double bytes = data.bytes_of(static_cast<double>(b));
  if (bytes > options.memory_limit) {
    fail(Fault::kLimit, "one subset of b = ", b, " ", data.schema().unit_name(), " would take ",
         size_text(bytes), ", but the memory limit is ", options.memory_limit,
         " bytes: lower b, or raise the limit");
  }
}

}  // namespace blb
