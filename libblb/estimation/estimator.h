// All that the engine knows of an estimator. docs/architecture.md says what each part brings.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "estimation/full_fit.h"
#include "estimation/subset_fit.h"

namespace blb {

// What may run on several threads at once.
enum class Concurrency : uint8_t {
  kResamples,  // even those of one SubsetFit
  kSubsets,    // one thread at a time uses a SubsetFit
  kNone        // only the thread that called the library may use it
};

struct Traits {
  // fit_full_data() finds the estimate. If not, a table's rows are fitted as one subset.
  bool full_fit = false;
  // fit_full_data() gives each row's influence, or the reason why it could not.
  bool influence = false;
  // The caller may give the full-data estimate instead.
  bool given_estimate = true;
  Concurrency concurrency = Concurrency::kResamples;
  // If not, it gets over b rows only when the caller asks for influence sampling.
  bool any_rows = true;
  // A weight may fail to act as that many copies of its row, so a run tries that.
  bool unproven_weights = false;
  // It may repeat rows by their counts in a resample, which must then be whole numbers.
  bool whole_counts = false;
  // Why it cannot be fitted to each of some groups of the rows; empty if it can.
  std::string not_by_groups;
  // It has a coefficient for each column, and a subset needs more units than that.
  bool fits_columns = false;
  // The most in any model that it fits on the way, which b must suit as it must the entries.
  uword coefficients = 0;
  // Subsets drawn by influence give the same few values, which averaging their quantiles would
  // blur.
  bool discrete = false;
  // Its weights often count observations, so a caller who has not said is asked.
  bool often_counted = false;
  // It is a total, so every resample must be as large as the data.
  bool grows_with_rows = false;
  Remedies remedies;

  // The first two are set.
  static Traits fitted() {
    Traits traits;
    traits.full_fit = traits.influence = true;
    return traits;
  }
};

class Estimator : public Portable {
 public:
  // One for each entry of the estimate. Throws if the estimator cannot take such rows.
  virtual std::vector<std::string> entry_names(const Schema& schema) const = 0;
  // The estimator must outlive what it returns.
  virtual std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const = 0;

  // The rest is optional.
  virtual Traits traits() const { return {}; }

  // What the pass that checks and counts the rows is also to add up; null for nothing.
  // `estimating` is as in FullData.
  virtual std::shared_ptr<const Pass> first_pass(bool /*estimating*/,
                                                 const Shortcuts& /*shortcuts*/) const {
    return nullptr;
  }
  // Called once in every run, so that it can check the data even if it is not to estimate.
  virtual FullFit fit_full_data(const FullData& /*data*/) const { return {}; }
  // Throws unless a deserialised one is safe on such rows. In a first pass the schema is empty.
  virtual void validate(const Schema& /*schema*/) const {}
  // What a worker runs for a plan that holds this estimator; null for itself. `given` is the
  // worker's own, or null.
  virtual SharedEstimator on_worker(const SharedEstimator& /*given*/) const { return nullptr; }

  // The given names if there are any, which must be as many as the entries, or else its own.
  std::vector<std::string> shown_names(const Schema& schema) const;

  // The caller's, in place of entry_names(). They stay on its machine.
  std::vector<std::string> given_names;
};

// For entry_names(). The second also refuses an offset.
void require_columns(const Schema& schema);
void require_plain_columns(const Schema& schema);
// For fit_full_data(). Throws unless there are two observations with a positive weight.
void require_observations(const FullData& data);

}  // namespace blb
