// Sources whose rows or answers come from R functions, and the stages that workers run.
// A message is a raw vector. `parts` is a list of messages that are to be merged.
#include <optional>

#include "glue/estimator.h"
#include "glue/options.h"
#include "glue/run.h"
#include "glue/table.h"
#include "routines.h"

namespace glue {
namespace {

// `rows` is a design, or a function that gives design number i (from 1) and NULL after the last.
class RowSource {
 public:
  RowSource(SEXP rows, Guard& guard) : rows_(rows), guard_(guard) {
    if (Rf_isFunction(rows) == TRUE) {
      source_ = create<SourceHandle>(blb_source_from_chunks, next, this);
    } else {
      source_ = create<SourceHandle>(blb_source_from_table, table_.emplace(rows).get());
    }
  }
  RowSource(const RowSource&) = delete;
  RowSource& operator=(const RowSource&) = delete;

  [[nodiscard]] const blb_source* get() const { return source_.get(); }

 private:
  static int next(void* user, int64_t index, const blb_table** chunk) {
    auto* self = static_cast<RowSource*>(user);
    *chunk = nullptr;
    return self->guard_.protect([&] {
      self->table_.reset();  // first, as R may unmap the columns that it borrows
      const Rcpp::RObject design = Rcpp::Function(self->rows_)(static_cast<double>(index + 1));
      if (!design.isNULL()) *chunk = self->table_.emplace(design).get();
    });
  }

  SEXP rows_;
  Guard& guard_;
  std::optional<Table> table_;
  SourceHandle source_;
};

MessageHandle read_message(SEXP bytes) {
  return deserialize<MessageHandle>(blb_message_deserialize, bytes);
}

void merge_parts(blb_message* into, SEXP parts, R_xlen_t first = 0) {
  for (R_xlen_t i = first; i < Rf_xlength(parts); ++i) {
    check(blb_message_merge(into, read_message(VECTOR_ELT(parts, i)).get()));
  }
}

MessageHandle merged(SEXP parts) {
  MessageHandle message = read_message(VECTOR_ELT(parts, 0));
  merge_parts(message.get(), parts, 1);
  return message;
}

int64_t subset_count(const blb_message* plan) {
  int64_t subsets = 0;
  check(blb_plan_subsets(plan, &subsets));
  return subsets;
}

struct Dispatcher {
  static int call(void* user, const blb_message* plan, blb_message* reply) {
    auto* self = static_cast<Dispatcher*>(user);
    return self->guard.protect([&] {
      const Rcpp::List parts = self->function(serialize(blb_message_serialize, plan));
      merge_parts(reply, parts);
    });
  }

  Rcpp::Function function;
  Guard guard;
};

Rcpp::List split_scan(const blb_message* scan, int64_t subsets) {
  if (subsets == 0) return Rcpp::List::create(serialize(blb_message_serialize, scan));
  Rcpp::List parts(subsets);
  for (int64_t k = 0; k < subsets; ++k) {
    const auto part = create<MessageHandle>(blb_message_subset, scan, k);
    parts[k] = serialize(blb_message_serialize, part.get());
  }
  return parts;
}

}  // namespace
}  // namespace glue

BLB_ROUTINE(run_chunks, (SEXP next, SEXP estimator, SEXP settings)) {
  return glue::entry([&] {
    glue::Guard guard;
    glue::RowSource source(next, guard);
    return glue::run(source.get(), estimator, settings, guard);
  });
}

// `dispatch(plan)` gives the parts of the reply.
BLB_ROUTINE(run_dispatch, (SEXP dispatch, SEXP estimator, SEXP settings)) {
  return glue::entry([&] {
    glue::Dispatcher dispatcher{dispatch, {}};
    const auto source = glue::create<glue::SourceHandle>(blb_source_from_dispatch,
                                                         glue::Dispatcher::call, &dispatcher);
    return glue::run(source.get(), estimator, settings, dispatcher.guard);
  });
}

BLB_ROUTINE(plan_subsets, (SEXP plan)) {
  return glue::entry(
      [&] { return static_cast<double>(glue::subset_count(glue::read_message(plan).get())); });
}

// A list of this shard's part of each subset, or of its partial sums alone.
BLB_ROUTINE(scan_shard, (SEXP plan, SEXP shard, SEXP first_row, SEXP settings)) {
  return glue::entry([&] {
    glue::Guard guard;
    const glue::Options options(settings, guard);
    glue::RowSource source(shard, guard);
    const auto work = glue::read_message(plan);
    const auto scan = guard.create<glue::MessageHandle>(blb_scan, work.get(), source.get(),
                                                        static_cast<int64_t>(Rf_asReal(first_row)),
                                                        options.get());
    return glue::split_scan(scan.get(), glue::subset_count(work.get()));
  });
}

// Ascending, and from 1.
BLB_ROUTINE(subset_row_numbers, (SEXP parts)) {
  return glue::entry([&] {
    const auto subset = glue::merged(parts);
    int64_t size = 0;
    glue::check(blb_message_rows(subset.get(), nullptr, 0, &size));
    std::vector<int64_t> rows(size);
    glue::check(blb_message_rows(subset.get(), rows.data(), size, &size));
    Rcpp::NumericVector numbers(Rcpp::no_init(size));
    std::transform(rows.begin(), rows.end(), numbers.begin(),
                   [](int64_t row) { return static_cast<double>(row + 1); });
    return numbers;
  });
}

BLB_ROUTINE(run_subset, (SEXP plan, SEXP parts, SEXP estimator, SEXP settings)) {
  return glue::entry([&] {
    glue::Guard guard;
    const glue::Options options(settings, guard);
    const glue::Estimator method(estimator, guard);
    const auto replicates =
        guard.create<glue::MessageHandle>(blb_run_subset, glue::read_message(plan).get(),
                                          glue::merged(parts).get(), method.get(), options.get());
    return glue::serialize(blb_message_serialize, replicates.get());
  });
}
