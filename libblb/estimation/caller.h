// What the estimators that call the caller's functions share.
#pragma once

#include <functional>
#include <mutex>

#include "estimation/estimator.h"

namespace blb {

// What a callback sees of a subset.
class SubsetView {
 public:
  explicit SubsetView(const SubsetData& data);

  const std::vector<int64_t>& rows() const { return rows_; }
  uword columns() const { return data_.subset.rows.schema().columns(); }
  bool trial() const { return data_.trial; }
  // These are built on first use, and are null if there is no such thing.
  const double* matrix() const;
  const double* values(Role role) const;
  const double* extra(const std::string& name) const;

 private:
  const mat& all_values() const;

  Monitor idle_;  // a callback must not be interrupted halfway
  SubsetData data_;
  std::vector<int64_t> rows_;
  mutable std::mutex building_;
  mutable mat matrix_;
  mutable mat values_;  // response, weight, offset and extras
};

struct CallerEstimator : Estimator {
  // These two may be null. The first throws if the caller's function fails.
  std::function<void*(const SubsetView&)> prepare;
  std::function<void(void* state)> release;
  bool calling_thread_only = false;

  Concurrency concurrency() const {
    return calling_thread_only ? Concurrency::kNone : Concurrency::kSubsets;
  }
};

// A subset, with the state that the caller made for it. `estimator` must outlive it.
class PreparedSubset {
 public:
  PreparedSubset(const CallerEstimator& estimator, const SubsetData& data)
      : view(data), state(estimator.prepare ? estimator.prepare(view) : nullptr), of_(estimator) {}
  PreparedSubset(const PreparedSubset&) = delete;
  PreparedSubset& operator=(const PreparedSubset&) = delete;
  ~PreparedSubset() {
    if (of_.prepare && of_.release) of_.release(state);
  }

  const SubsetView view;
  void* const state;

 private:
  const CallerEstimator& of_;
};

// t1, t2, ...
std::vector<std::string> numbered_names(int64_t size);

}  // namespace blb
