#include "estimation/estimator.h"

namespace blb {

std::vector<std::string> Estimator::shown_names(const Schema& schema) const {
  std::vector<std::string> names = entry_names(schema);
  if (given_names.empty()) return names;
  if (given_names.size() != names.size()) {
    fail(Fault::kArgument, "there are ", given_names.size(), " names for an estimate of ",
         names.size(), " values");
  }
  return given_names;
}

void require_columns(const Schema& schema) {
  if (schema.columns() == 0) fail(Fault::kArgument, "the data have no columns to estimate from");
}

void require_plain_columns(const Schema& schema) {
  require_columns(schema);
  if (schema.has(Role::kOffset)) fail(Fault::kArgument, "the built-in statistics take no offset");
}

void require_observations(const FullData& data) {
  const WeightSums& weights = data.units.weights();
  if ((data.frequencies ? weights.total : weights.positive) >= 2) return;
  fail(Fault::kData, "column '", data.schema.name(Role::kWeight), "' gives ", weights.positive,
       " rows a positive weight, but the bootstrap needs at least 2");
}

}  // namespace blb
