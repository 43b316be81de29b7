// A dispatch source with one worker, to which every message travels as bytes.
#pragma once

#include "passes/stages.h"

namespace blb {

inline Message through_bytes(const Message& message) {
  const Bytes bytes = store_message(message);
  return load_message(bytes.data(), bytes.size());
}

inline Dispatcher one_worker(const Table& table) {
  return [&table](const Message& sent, Message reply) {
    const Message plan = through_bytes(sent);
    const Message scan = through_bytes(scan_shard(plan, &table, 0, {}));
    if (planned_subsets(plan) == 0) reply.merge(scan);
    for (int64_t k = 0; k < planned_subsets(plan); ++k) {
      reply.merge(through_bytes(run_drawn_subset(plan, subset_of_scan(scan, k), nullptr, {})));
    }
    return reply;
  };
}

}  // namespace blb
