// The caller's own estimator.
#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "estimators/glm/spec.h"
#include "estimators/subset_data.h"
#include "estimators/subset_fit.h"

namespace blb {

// What a callback sees of a subset.
class SubsetView {
 public:
  explicit SubsetView(const SubsetData& data);

  const std::vector<int64_t>& rows() const { return rows_; }
  uword columns() const { return data_.subset.rows.schema().columns(); }
  // Both are built on first use, and are null if there is no such thing.
  const double* matrix() const;
  const double* values(Role role) const;

 private:
  Monitor idle_;  // a callback must not be interrupted halfway
  SubsetData data_;
  std::vector<int64_t> rows_;
  mutable std::mutex building_;
  mutable mat matrix_;
  mutable mat values_;  // response, weight and offset
};

// Each throws if the caller's function fails.
struct Callback {
  std::function<void(void* state, const SubsetView&, const double* weights, double* estimate)>
      estimate;
  std::function<void*(const SubsetView&)> prepare;
  std::function<void(void* state)> release;
  bool calling_thread_only = false;
};

std::unique_ptr<SubsetFit> bind_callback(const CallbackSpec& spec, const Callback& callback,
                                         const SubsetData& data);

}  // namespace blb
