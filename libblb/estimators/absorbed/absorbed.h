#pragma once

#include "data/table.h"
#include "estimation/estimator.h"
#include "platform/context.h"

namespace blb {

// A linear model with absorbed effects, as another estimator on another table.
struct Absorbed {
  const Table* table;  // lasts as long as the estimator
  SharedEstimator estimator;
};

// `original` has rows and absorbed factors, and must outlive what is returned.
Absorbed absorb(const Table& original, SharedEstimator linear, const Resources& resources);

}  // namespace blb
