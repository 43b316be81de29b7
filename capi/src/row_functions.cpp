// Functions of rows, and what they see of a batch.
#include "convert.h"
#include "estimators/callback/callback.h"
#include "handles.h"

using namespace blb;
using namespace blb::capi;

namespace {

RowFunction row_function(blb_rows_fn function, void* user, uint32_t flags) {
  present(function, "function");
  require(flags <= (BLB_ROWS_PLAIN_STRATA | BLB_ROWS_BY_PLACE | BLB_ROWS_NO_COPIES), "flags", flags,
          "a sum of blb_rows_flags");
  const auto evaluate = [function, user](const Batch& batch, double* estimates) {
    call_back("the function", [&] {
      return function(user, reinterpret_cast<const blb_batch*>(&batch), estimates);
    });
  };
  return {evaluate, (flags & BLB_ROWS_PLAIN_STRATA) != 0, (flags & BLB_ROWS_BY_PLACE) != 0,
          (flags & BLB_ROWS_NO_COPIES) != 0};
}

const Batch& batch_of(const blb_batch* batch) {
  return *reinterpret_cast<const Batch*>(present(batch, "batch"));
}

}  // namespace

blb_status blb_estimator_rows(blb_rows_fn function, void* user, int64_t size, uint32_t flags,
                              blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    checked_size(size, "size");
    // It holds the size and the names.
    auto callback = std::make_shared<CallbackEstimator>();
    callback->size = size;
    callback->estimate = [](void*, const SubsetView&, const double*, double*) {
      fail(Fault::kArgument, "a function of rows cannot be run on a weighted subset");
    };
    return blb_estimator{callback, user, {}, {}, row_function(function, user, flags), false};
  });
}

blb_status blb_estimator_set_rows(blb_estimator* callback, blb_rows_fn function, uint32_t flags) {
  return guarded([&] {
    if (dynamic_cast<CallbackEstimator*>(present(callback, "callback")->value.get()) == nullptr) {
      fail(Fault::kArgument, "only a callback can be given a function of rows");
    }
    callback->rows = row_function(function, callback->user, flags);
  });
}

blb_status blb_batch_describe(const blb_batch* batch, int64_t* sets, int32_t* trial,
                              int32_t* processors, double* seconds) {
  return guarded([&] {
    const Batch& own = batch_of(batch);
    present(sets, "sets");
    present(trial, "trial");
    present(processors, "processors");
    *present(seconds, "seconds") = own.seconds;
    *sets = static_cast<int64_t>(own.size);
    *trial = own.trial ? 1 : 0;
    *processors = own.processors;
  });
}

blb_status blb_batch_rows(const blb_batch* batch, int64_t k, const int64_t** rows,
                          const int64_t** copies, int64_t* count, int32_t* seed) {
  return guarded([&] {
    const Batch& own = batch_of(batch);
    require(k >= 0 && k < static_cast<int64_t>(own.size), "k", k, "the number of a set");
    present(rows, "rows");
    present(copies, "copies");
    present(count, "count");
    present(seed, "seed");
    const RowSet& set = own.set(static_cast<size_t>(k));
    *rows = set.rows.data();
    *copies = set.copies.empty() ? nullptr : set.copies.data();
    *count = static_cast<int64_t>(set.rows.size());
    *seed = static_cast<int32_t>(set.key >> 33U);
  });
}
