#pragma once

#include "parts/row_function.h"
#include "passes/source.h"
#include "results/result.h"
#include "run/options.h"

namespace blb {

// With fewer rows, parts would save little beside the cost of so many calls.
constexpr size_t kFewestRowsForParts = 5000;

// Assesses a function of rows by parts or, where those would mislead, by the ordinary bootstrap or
// by halves. `described` gives the names of its entries.
Result run_on_rows(const Source& source, const Estimator& described, const RowFunction& function,
                   const Options& options);

}  // namespace blb
