// Plans and their answers, as they travel between machines.
#pragma once

#include <list>
#include <variant>

#include "passes/scan.h"
#include "passes/tasks.h"

namespace blb {

// What some shards hold of one subset.
struct SubsetRows {
  int64_t k = 0;  // among the plan's subsets
  RowRanges ranges;
  Sample sample;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.k, self.ranges, self.sample);
  }
};

// A list, so that merging moves nothing and cannot fail halfway.
using TaskResults = std::list<TaskResult>;

struct Message {
  uint64_t plan_id = 0;
  std::variant<Plan, Scan, SubsetRows, TaskResults> body;

  static Message of(Plan plan);

  // Throws unless it is of that kind. `name` is the argument's.
  template <class Kind>
  const Kind& as(const char* name, const char* kind) const {
    const Kind* found = std::get_if<Kind>(&body);
    if (found == nullptr) fail(Fault::kArgument, name, " is another kind of message, not ", kind);
    return *found;
  }
  void require_same_plan(const Message& other) const;
  // A failure leaves it as it was.
  void merge(const Message& other);

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.plan_id, self.body);
  }
};

Bytes store_message(const Message& message);
Message load_message(const uint8_t* bytes, size_t size);

}  // namespace blb
