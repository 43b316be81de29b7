#include "quality/result.h"

namespace blb {
namespace {

// The magic number spells "blbresul". Version 1 lacks the controls, and whether it is discrete.
// Version 2 lacks the effects, version 3 the groups and the tests, version 4 effective units, and
// version 5 the noise.
constexpr Format kResultFormat{0x6c75736572626c62ULL, 6, "result", nullptr, 1};

void validate_result(const Result& result) {
  const uword size = result.size();
  require_intact(size > 0 && !result.subsets.empty() && result.b > 0 && result.b <= result.units &&
                 result.units <= result.rows && result.sampling <= Sampling::kGiven &&
                 result.method <= Method::kHalves && result.solver <= Solver::kLbfgs &&
                 (result.noise.is_empty() || result.noise.n_elem == size) &&
                 (!result.estimate || result.estimate->n_elem == size) &&
                 (result.row_variance.is_empty() || result.row_variance.n_elem == size) &&
                 arma::all(result.withheld < size) &&
                 (result.tests.is_empty() || arma::size(result.tests) == arma::size(size, 2)) &&
                 (result.groups.empty() || size % result.groups.size() == 0));
  for (const SubsetResult& subset : result.subsets) {
    subset.validate(size);
    require_intact(subset.studentized.is_empty() != result.studentized() &&
                   subset.controls.n_cols == result.subsets.front().controls.n_cols);
  }
  for (const Effects& effects : result.effects) {
    require_intact(effects.values.n_elem == effects.links.n_elem);
  }
  for (const Notice& notice : result.notices) require_intact(arma::all(notice.entries < size));
}

}  // namespace

uword Result::resamples() const {
  uword count = 0;
  for (const SubsetResult& subset : subsets) count += subset.deviations.n_rows;
  return count;
}

uword Result::largest_r() const {
  uword largest = 0;
  for (const SubsetResult& subset : subsets) largest = std::max(largest, subset.deviations.n_rows);
  return largest;
}

const vec& Result::full_estimate() const {
  if (!estimate) {
    fail(Fault::kUnavailable,
         "there is no full-data estimate, so no interval around it: use the standard errors or "
         "widths, or run again with the estimate");
  }
  return *estimate;
}

vec Result::assessed(vec values) const {
  values(withheld).fill(kNaN);
  return values;
}

Bytes store_result(const Result& result) { return serialize(kResultFormat, result); }

Result load_result(const uint8_t* bytes, size_t size) {
  auto result = deserialize<Result>(kResultFormat, bytes, size);
  validate_result(result);
  return result;
}

}  // namespace blb
