#include "data/tally.h"

#include <algorithm>

#include "support/error.h"

namespace blb {
namespace {

bool label_precedes(const Tally::Entry& a, const Tally::Entry& b) { return a.label < b.label; }

}  // namespace

void Tally::add(const Entry& entry) {
  const std::optional<size_t> index = index_.find(entry.label);
  if (!index) {
    entries_.push_back(entry);
    index_.add(entry.label);
    return;
  }
  Entry& held = entries_[*index];
  if (held.stratum != entry.stratum) {
    fail(Fault::kData, "the cluster of row ", held.row + 1,
         " has rows in two strata, but each cluster must lie in one. If each stratum numbers its "
         "own clusters, label a cluster by its stratum and its number together");
  }
  if (held.probability != entry.probability) {
    fail(Fault::kData, "the cluster of row ", held.row + 1,
         " has rows with different inclusion probabilities, but clusters are sampled whole");
  }
  held.amount += entry.amount;
  held.row = std::min(held.row, entry.row);
}

void Tally::merge(const Tally& other) {
  for (const Entry& entry : other.entries_) add(entry);
}

void Tally::reindex() {
  std::vector<int64_t> labels(entries_.size());
  for (size_t i = 0; i < labels.size(); ++i) labels[i] = entries_[i].label;
  index_.assign(std::move(labels));
}

void Tally::sort() {
  if (std::is_sorted(entries_.begin(), entries_.end(), label_precedes)) return;
  std::sort(entries_.begin(), entries_.end(), label_precedes);
  reindex();
}

void Tally::raise_to(const Tally& other, double factor) {
  for (Entry entry : other.entries_) {
    entry.amount *= factor;
    if (const std::optional<size_t> index = index_.find(entry.label)) {
      entries_[*index].amount = std::max(entries_[*index].amount, entry.amount);
    } else {
      add(entry);
    }
  }
  sort();
}

size_t Tally::first_from(int64_t label) const {
  return static_cast<size_t>(
      std::lower_bound(entries_.begin(), entries_.end(), Entry{label}, label_precedes) -
      entries_.begin());
}

size_t Tally::index_of(int64_t label) const {
  const std::optional<size_t> index = index_.find(label);
  if (!index) fail(Fault::kData, "the source changed between passes: the label ", label, " is new");
  return *index;
}

}  // namespace blb
