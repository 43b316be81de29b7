#include "results/result.h"

namespace blb {
namespace {

// The magic number spells "blbresul". Version 1 lacks the controls, and whether it is discrete.
// Version 2 lacks the effects, version 3 the groups and the tests, version 4 effective units,
// version 5 the noise, version 6 the causes of notices, version 7 the reports, and version
// 8 the scores of clusters and the errors of effects.
constexpr Format kResultFormat{0x6c75736572626c62ULL, 9, "result", nullptr, 1};

void validate_scores(const ClusterScores& sums, uword entries) {
  const uword size = sums.scores.n_rows;
  const uword clusters = sums.scores.n_cols;
  require_intact(size > 0 && clusters > 1 &&
                 arma::size(sums.entries) == arma::size(entries, size) &&
                 arma::size(sums.jacobians) == arma::size(size * size, clusters));
  if (sums.left.is_empty()) return;
  const uword rank = sums.left.n_rows / size;
  require_intact(arma::size(sums.left) == arma::size(rank * size, clusters) &&
                 arma::size(sums.right) == arma::size(rank * (size + 1), clusters));
}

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
    const uword levels = effects.values.n_elem;
    require_intact(
        effects.links.n_elem == levels &&
        (effects.variances.is_empty() || (effects.variances.n_elem == levels &&
                                          arma::size(effects.slopes) == arma::size(size, levels))));
  }
  if (result.cluster_scores) validate_scores(*result.cluster_scores, size);
  for (const Report& report : result.reports) {
    require_intact(report.names.size() == report.values.n_rows);
  }
  for (const Notice& notice : result.notices) {
    require_intact(arma::all(notice.entries < size) && notice.remedy >= 0 &&
                   notice.remedy <= BLB_REMEDY_WILD_OR_STUDENTIZE);
  }
}

// Up to version 6 a notice had a kind for its cause, and ended in its remedy as R spells it.
void migrate(Notice& notice) {
  require_intact(notice.cause >= 0 && notice.cause <= BLB_NOTICE_FALLBACK);
  notice.cause *= Notice::kCausesOfAKind;
  for (const auto& [start, remedy] :
       {std::pair{" Ask for intervals of type \"studentized", BLB_REMEDY_STUDENTIZE},
        {" Set freq = TRUE", BLB_REMEDY_FREQ}}) {
    const size_t at = notice.text.rfind(start);
    if (at == std::string::npos) continue;
    notice.text.resize(at);
    notice.remedy = remedy;
  }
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
  Reader reader(kResultFormat, bytes, size);
  Result result;
  reader(result);
  reader.finish();
  if (reader.version() < 7) std::for_each(result.notices.begin(), result.notices.end(), migrate);
  validate_result(result);
  return result;
}

}  // namespace blb
