// The four things that the engine asks of an estimator, for each kind that there is.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "estimators/callback/callback.h"
#include "estimators/full_fit.h"

namespace blb {

struct Estimator {
  EstimatorSpec spec;
  Callback callback;               // for a CallbackSpec
  std::vector<std::string> names;  // empty for the defaults

  const GlmSpec* glm() const { return std::get_if<GlmSpec>(&spec); }
  bool is_callback() const { return std::holds_alternative<CallbackSpec>(spec); }
};

// One for each entry of the estimate. Throws if the estimator cannot take such rows.
std::vector<std::string> entry_names(const EstimatorSpec& spec, const Schema& schema);

// What the first pass is to add up. `estimating` says whether fit_full_data() is to estimate.
Reduction survey_for(const EstimatorSpec& spec, bool estimating);

// A callback gets no estimate here, since it cannot work by passes.
FullFit fit_full_data(const EstimatorSpec& spec, bool estimating, Totals& survey,
                      const FullData& data);

std::unique_ptr<SubsetFit> bind_estimator(const EstimatorSpec& spec, const Callback& callback,
                                          const SubsetData& data);

}  // namespace blb
