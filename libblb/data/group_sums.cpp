#include "data/group_sums.h"

#include <algorithm>

#include "support/error.h"

namespace blb {
namespace {

bool label_precedes(const GroupSums::Entry& a, const GroupSums::Entry& b) {
  return a.label < b.label;
}

}  // namespace

void GroupSums::append(const Entry& entry) {
  if (entries_.empty() || entries_.back().label != entry.label) {
    entries_.push_back(entry);
    return;
  }
  Entry& last = entries_.back();
  if (last.stratum != entry.stratum) {
    fail(Fault::kData, "a cluster (label ", entry.label,
         ") has rows in two strata, but each cluster must lie in one");
  }
  if (last.probability != entry.probability) {
    fail(Fault::kData, "the rows of a cluster (label ", entry.label,
         ") have different inclusion probabilities, but clusters are sampled whole");
  }
  last.amount += entry.amount;
}

void GroupSums::add(const Entry& entry) {
  append(entry);
  // Keeps memory within twice the number of labels, without sorting a few labels very often.
  constexpr size_t kFewestToSort = 1024;
  if (entries_.size() > 2 * sorted_ + kFewestToSort) consolidate();
}

void GroupSums::merge(const GroupSums& other) {
  for (const Entry& entry : other.entries_) add(entry);
}

void GroupSums::consolidate() {
  std::vector<Entry> pending;
  pending.reserve(entries_.size());
  pending.swap(entries_);
  const auto unsorted = pending.begin() + static_cast<std::ptrdiff_t>(sorted_);
  std::stable_sort(unsorted, pending.end(), label_precedes);
  std::inplace_merge(pending.begin(), unsorted, pending.end(), label_precedes);
  sorted_ = 0;
  for (const Entry& entry : pending) append(entry);
  sorted_ = entries_.size();
}

void GroupSums::raise_to(const GroupSums& other, double factor) {
  std::vector<Entry> raised;
  auto own = entries_.begin();
  for (Entry entry : other.entries_) {
    for (; own != entries_.end() && own->label < entry.label; ++own) raised.push_back(*own);
    entry.amount *= factor;
    if (own != entries_.end() && own->label == entry.label) {
      entry.amount = std::max(entry.amount, own++->amount);
    }
    raised.push_back(entry);
  }
  raised.insert(raised.end(), own, entries_.end());
  entries_ = std::move(raised);
  sorted_ = entries_.size();
}

size_t GroupSums::first_from(int64_t label) const {
  return static_cast<size_t>(
      std::lower_bound(entries_.begin(), entries_.end(), Entry{label}, label_precedes) -
      entries_.begin());
}

size_t GroupSums::index_of(int64_t label) const {
  const size_t index = first_from(label);
  if (index == entries_.size() || entries_[index].label != label) {
    fail(Fault::kData, "the source changed between passes: the label ", label, " is new");
  }
  return index;
}

}  // namespace blb
