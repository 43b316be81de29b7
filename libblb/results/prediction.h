#pragma once

#include "data/table.h"
#include "results/result.h"

namespace blb {

// As blb_result_predict() describes it.
mat predict(const Result& result, const Table& table, uword first, Link link, double level);

}  // namespace blb
