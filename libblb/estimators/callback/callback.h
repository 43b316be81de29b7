// The caller's own estimator.
#pragma once

#include <functional>
#include <memory>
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

// Only its size travels in a plan, so a worker needs its own.
struct CallbackEstimator : Estimator {
  int64_t size = 0;
  // Each throws if the caller's function fails.
  std::function<void(void* state, const SubsetView&, const double* weights, double* estimate)>
      estimate;
  std::function<void*(const SubsetView&)> prepare;
  std::function<void(void* state)> release;
  bool calling_thread_only = false;
  bool any_rows = false;  // as in Traits, and also some twice
  // The extra columns that hold each row's influence: on the entries if it is exact, or else on
  // values that they depend on.
  std::vector<std::string> influence;
  bool exact_influence = false;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  SharedEstimator on_worker(const SharedEstimator& given) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.size);
  }
};

// t1, t2, ...
std::vector<std::string> numbered_names(int64_t size);

}  // namespace blb
