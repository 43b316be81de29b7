#include "passes/message.h"

#include <set>

#include "estimators/families.h"
#include "support/overloaded.h"

namespace blb {
namespace {

// The magic number spells "blbstage". Raise the version with any change to what a message holds,
// or to how a plan is carried out, so that mixed versions refuse each other.
constexpr Format kMessageFormat{0x6567617473626c62ULL, 11, "message", estimator_classes};

void merge_body(Plan& /*into*/, const Plan& /*from*/) {
  fail(Fault::kArgument, "plans cannot be merged");
}

void merge_body(Scan& into, const Scan& from) {
  if (into.subsets != from.subsets) fail(Fault::kArgument, "sums and drawn rows cannot be merged");
  Scan merged = into;
  merged.merge(from);
  into = std::move(merged);
}

void merge_body(SubsetRows& into, const SubsetRows& from) {
  if (into.k != from.k) {
    fail(Fault::kArgument, "rows of subsets ", into.k, " and ", from.k, " cannot be merged");
  }
  RowRanges ranges = into.ranges;
  ranges.merge(from.ranges);
  into.sample.merge(from.sample);
  into.ranges = std::move(ranges);
}

void merge_body(TaskResults& into, const TaskResults& from) {
  std::set<int64_t> added;
  for (const TaskResult& answer : from) added.insert(answer.index);
  for (const TaskResult& answer : into) {
    if (added.count(answer.index) > 0)
      fail(Fault::kData, "subset ", answer.index, " was merged twice");
  }
  into.splice(into.end(), TaskResults(from));
}

void validate_scan(const Scan& scan) {
  if (scan.schema) scan.schema->validate();
  scan.ranges.validate();
  for (const Sample& sample : scan.samples) sample.validate();
  const auto samples = static_cast<int64_t>(scan.samples.size());
  require_intact(samples == scan.subsets || (samples == 1 && scan.subsets > 1));
}

}  // namespace

Message Message::of(Plan plan) {
  const Bytes bytes = serialize(kMessageFormat, plan);
  return {archive_checksum(bytes.data(), bytes.size()), std::move(plan)};
}

void Message::require_same_plan(const Message& other) const {
  if (plan_id != other.plan_id) fail(Fault::kArgument, "the messages belong to different plans");
}

void Message::merge(const Message& other) {
  if (this == &other) fail(Fault::kArgument, "a message cannot be merged into itself");
  require_same_plan(other);
  std::visit(
      [&](auto& into) {
        merge_body(into, other.as<std::decay_t<decltype(into)>>("from", "that of into"));
      },
      body);
}

Bytes store_message(const Message& message) { return serialize(kMessageFormat, message); }

Message load_message(const uint8_t* bytes, size_t size) {
  auto message = deserialize<Message>(kMessageFormat, bytes, size);
  try {
    std::visit(Overloaded{[](const Plan& plan) { plan.validate(); },
                          [](const Scan& scan) { validate_scan(scan); },
                          [](const SubsetRows& rows) {
                            rows.ranges.validate();
                            rows.sample.validate();
                          },
                          [](const TaskResults& /*checked against their plan*/) {}},
               message.body);
  } catch (const Error& error) {
    fail(Fault::kFormat, "this message is not valid: ", error.what());
  }
  return message;
}

}  // namespace blb
