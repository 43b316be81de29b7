// Rows of an observational study, and the estimators of effects in them.
#ifndef BLB_TESTS_HOST_EFFECTS_H
#define BLB_TESTS_HOST_EFFECTS_H

#include "contents.h"
#include "rows.h"

namespace host {

// The extra column "arm" is a treatment that depends on the first covariate. The last covariate is
// an instrument for the second.
inline Rows study_rows(int64_t n, blb_family family) {
  Rows rows(n, family);
  rows.extras["arm"].resize(n);
  std::mt19937_64 random(2);
  for (int64_t i = 0; i < n; ++i) {
    rows.extras["arm"][i] = std::bernoulli_distribution(rows.x[i] > 0 ? 0.6 : 0.3)(random);
    rows.x[2 * n + i] += rows.x[n + i];
  }
  return rows;
}

inline Estimator effects_in(blb_family family) {
  return create<blb_estimator>(blb_estimator_effects, glm(family).get(), 1 + Rows::kColumns);
}

// The slope of the first covariate, then the ratio between 1 and 0 of the second. Both are in terms
// of column 0, the intercept's.
inline Estimator average_effects(blb_family family) {
  Estimator effects = effects_in(family);
  const char* const names[] = {"slope", "ratio"};
  const int64_t coefficients[] = {1, 2};
  const int64_t columns[] = {0, 0};
  const double factors[] = {0, 1};
  ok(blb_estimator_add_effect(effects.get(), BLB_EFFECT_SLOPE, names, 1, coefficients, 1, columns,
                              factors + 1));
  ok(blb_estimator_add_effect(effects.get(), BLB_EFFECT_RATIO, names + 1, 2, coefficients + 1, 1,
                              columns, factors));
  return effects;
}

// The propensity is in the first `columns` columns.
inline Estimator treatment(blb_family family, blb_adjustment adjustment, int64_t columns = 2) {
  const int64_t listed[] = {0, 1, 2, 3};
  return create<blb_estimator>(blb_estimator_treatment, effects_in(family).get(), "arm", listed,
                               columns, adjustment, BLB_ESTIMAND_ATE);
}

inline Estimator instruments() {
  const int64_t endogenous = 2;
  return create<blb_estimator>(blb_estimator_instruments, &endogenous, 1, 1);
}

inline Values report(const Result& result, blb_report which, int64_t row, int64_t size) {
  Values values(size);
  const char* name = nullptr;
  ok(blb_result_report(result.get(), which, row, &name, values.data(), size));
  return values;
}

}  // namespace host

#endif
