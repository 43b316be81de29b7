// Estimators written as closures.
#ifndef BLB_TESTS_HOST_CALLBACKS_H
#define BLB_TESTS_HOST_CALLBACKS_H

#include "handles.h"

namespace host {

// Writes the weighted mean of the subset's last column.
inline int mean_of_last(const blb_subset* subset, const double* weights, double* estimate) {
  const int64_t size = blb_subset_size(subset);
  const double* matrix = blb_subset_matrix(subset);
  if (matrix == nullptr) return blb_fail("no memory for the subset's matrix");
  const double* column = matrix + size * (blb_subset_columns(subset) - 1);
  double sum = 0;
  double total = 0;
  for (int64_t i = 0; i < size; ++i) {
    sum += weights[i] * column[i];
    total += weights[i];
  }
  *estimate = sum / total;
  return 0;
}

// `function(subset, weights, estimate)` must outlive the estimator.
template <class Function>
Estimator callback(Function& function, int64_t size = 1,
                   blb_callback_flags flags = BLB_CALLBACK_ANY_THREAD) {
  const blb_estimate_fn call = [](void* user, void*, const blb_subset* subset,
                                  const double* weights, double* estimate) -> int {
    return (*static_cast<Function*>(user))(subset, weights, estimate);
  };
  return create<blb_estimator>(blb_estimator_callback, call, &function, size, flags);
}

inline Estimator mean_callback() {
  static auto* function = mean_of_last;
  return callback(function);
}

struct Set {
  std::vector<int64_t> rows;
  std::vector<int64_t> copies;
  bool trial;
};

// Calls `function(set)`, which gives one value, on each set of a batch.
template <class Function>
int on_each_set(void* function, const blb_batch* batch, double* estimates) try {
  int64_t sets = 0;
  int32_t trial = 0;
  int32_t processors = 0;
  double seconds = 0;
  ok(blb_batch_describe(batch, &sets, &trial, &processors, &seconds));
  for (int64_t k = 0; k < sets; ++k) {
    const int64_t* rows = nullptr;
    const int64_t* copies = nullptr;
    int64_t count = 0;
    int32_t seed = 0;
    ok(blb_batch_rows(batch, k, &rows, &copies, &count, &seed));
    estimates[k] = (*static_cast<Function*>(function))(
        Set{{rows, rows + count}, {copies, copies + (copies != nullptr ? count : 0)}, trial != 0});
  }
  return 0;
} catch (const std::exception&) {
  return blb_fail("a set could not be evaluated");
}

template <class Function>
Estimator of_rows(Function& function, uint32_t flags = BLB_ROWS_DEFAULT) {
  return create<blb_estimator>(blb_estimator_rows, on_each_set<Function>, &function, 1, flags);
}

inline double mean_on(const Values& values, const Set& set) {
  double sum = 0;
  for (const int64_t row : set.rows) sum += values[row];
  return sum / static_cast<double>(set.rows.size());
}

}  // namespace host

#endif
