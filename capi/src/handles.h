// What the opaque handles of blb.h hold.
#pragma once

#include "blb.h"
#include "parts/row_function.h"
#include "passes/source.h"
#include "run/options.h"

struct blb_table {
  blb::Table value;
};

struct blb_source {
  blb::Source value;
};

struct blb_estimator {
  std::shared_ptr<blb::Estimator> value;
  void* user = nullptr;  // of a callback
  std::string group_column{};
  std::vector<std::string> groups{};
  std::optional<blb::RowFunction> rows{};
  bool takes_weights = true;
};

struct blb_options {
  blb::Options value;
};

struct blb_result {
  explicit blb_result(blb::Result result);
  blb::Result value;
  std::vector<std::string> notices;  // with their remedies
};

struct blb_message {
  blb::Message value;
};

namespace blb::capi {

// With its groups, if it has any.
SharedEstimator whole_estimator(const blb_estimator& estimator);

inline Options options_or_defaults(const blb_options* options) {
  return options != nullptr ? options->value : Options();
}

}  // namespace blb::capi
