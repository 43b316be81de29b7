#pragma once

#include "parts/row_function.h"
#include "platform/context.h"

namespace blb {

// Calls a function of rows, in batches that are long enough to share among processes and short
// enough to show progress. The batches depend on the clock, and the values do not.
class Evaluator {
 public:
  Evaluator(const RowFunction& function, uword entries, Context& context)
      : function_(function), entries_(entries), context_(context) {}

  // Each has a row for every set, with NaN for a failure. In a trial, an error is one too.
  mat trials(size_t count, const SetMaker& make) { return evaluate(count, make, true); }
  mat resamples(size_t count, const SetMaker& make) { return evaluate(count, make, false); }

  // Starts the progress bar anew, for this many sets.
  void expect(size_t sets);
  // How long that many more sets like the last would take, on all processors.
  double seconds_for(size_t sets) const;

  const RowFunction& function() const { return function_; }
  Monitor& monitor() const { return context_.monitor; }

 private:
  mat evaluate(size_t count, const SetMaker& make, bool trial);

  const RowFunction& function_;
  uword entries_;
  Context& context_;
  double pace_ = 0;  // seconds for a set, on one processor
  size_t done_ = 0;
  size_t expected_ = 0;
};

}  // namespace blb
