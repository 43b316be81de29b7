#include "estimators/absorbed/absorbed.h"

#include "estimators/absorbed/absorption.h"

namespace blb {
namespace {

// It never travels in a plan, since its table is in memory.
struct AbsorbedEstimator : Estimator {
  SharedEstimator linear;
  std::shared_ptr<const Absorption> absorption;
  double seconds = 0;

  std::vector<std::string> entry_names(const Schema& schema) const override {
    return linear->shown_names(schema);
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override {
    return linear->fit_subset(data);
  }
  Traits traits() const override { return linear->traits(); }
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override {
    return linear->first_pass(estimating, shortcuts);
  }

  FullFit fit_full_data(const FullData& data) const override {
    FullFit fit = linear->fit_full_data(data);
    fit.assess = [this, assess = fit.assess](const FullData& clustered) {
      FullData swept = clustered;
      swept.absorbed = absorption->rank();
      Assessment found = assess(swept);
      found.inflation = absorption->inflation();
      found.complete = [this, complete = found.complete](Result& result) {
        if (complete) complete(result);
        absorption->complete(result);
        result.timings.estimate += seconds;
      };
      return found;
    };
    return fit;
  }
};

}  // namespace

Absorbed absorb(const Table& original, SharedEstimator linear, const Resources& resources) {
  linear->shown_names(original.schema());  // refuses a table before it is swept
  Context context(resources);
  Stopwatch watch;
  const auto wrapper = std::make_shared<AbsorbedEstimator>();
  wrapper->linear = std::move(linear);
  wrapper->absorption = std::make_shared<Absorption>(original, context);
  wrapper->seconds = watch.lap();
  return {&wrapper->absorption->table(), wrapper};
}

}  // namespace blb
