#include "estimators/callback/callback.h"

#include "estimators/callback/guided_influence.h"
#include "support/registry.h"
#include "support/written.h"

namespace blb {
namespace {

class CallbackSubset : public SubsetFit {
 public:
  CallbackSubset(const CallbackEstimator& callback, const SubsetData& data)
      : SubsetFit(data),
        size_(static_cast<uword>(callback.size)),
        callback_(callback),
        prepared_(callback, data) {}

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(size_, counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      require_written("the estimator", estimates.values.colptr(k), size_, [&](double* estimate) {
        callback_.estimate(prepared_.state, prepared_.view, counts.colptr(k), estimate);
      });
    }
    return estimates;
  }

  uword bundle_size() const override { return 1; }

 private:
  uword size_;
  const CallbackEstimator& callback_;
  PreparedSubset prepared_;
};

}  // namespace

void register_callback(Registry& classes) {
  classes.add<CallbackEstimator>("callback");
  classes.add<TallyPass>("guide tallies");
  classes.add<GuidePass>("guide sums");
  classes.add<GuidedInfluence>("guided influence");
  classes.add<GivenInfluence>("given influence");
}

std::vector<std::string> CallbackEstimator::entry_names(const Schema& /*schema*/) const {
  require_intact(size > 0 && size <= static_cast<int64_t>(kMaxColumns));
  return numbered_names(size);
}

std::unique_ptr<SubsetFit> CallbackEstimator::fit_subset(const SubsetData& data) const {
  return std::make_unique<CallbackSubset>(*this, data);
}

Traits CallbackEstimator::traits() const {
  Traits offered;
  offered.concurrency = concurrency();
  offered.influence = true;
  offered.any_rows = offered.unproven_weights = any_rows;
  offered.whole_counts = true;
  return offered;
}

std::shared_ptr<const Pass> CallbackEstimator::first_pass(bool estimating,
                                                          const Shortcuts& /*shortcuts*/) const {
  return estimating && !exact_influence ? std::make_shared<TallyPass>() : nullptr;
}

FullFit CallbackEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  if (!data.estimating) return fit;
  GivenInfluence given;
  given.extras.set_size(influence.size());
  for (uword j = 0; j < influence.size(); ++j)
    given.extras[j] = data.schema.required_extra(influence[j]);
  fit.assess = [given, exact = exact_influence](const FullData& clustered) {
    Assessment found;
    found.influence =
        exact ? std::make_shared<GivenInfluence>(given) : guided_influence(clustered, given);
    return found;
  };
  return fit;
}

SharedEstimator CallbackEstimator::on_worker(const SharedEstimator& given) const {
  const auto* callback = dynamic_cast<const CallbackEstimator*>(given.get());
  if (callback == nullptr || callback->size != size) {
    fail(Fault::kArgument, "the plan needs its callback estimator, of size ", size);
  }
  return given;
}

}  // namespace blb
