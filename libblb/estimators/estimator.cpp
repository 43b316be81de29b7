#include "estimators/estimator.h"

namespace blb {

void require_columns(const Schema& schema) {
  if (schema.columns() == 0) fail(Fault::kArgument, "the data have no columns to estimate from");
}

void require_plain_columns(const Schema& schema) {
  require_columns(schema);
  if (schema.has(Role::kWeight) || schema.has(Role::kOffset)) {
    fail(Fault::kArgument, "the built-in statistics take no prior weights or offset");
  }
}

}  // namespace blb
