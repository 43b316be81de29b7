#include "parts/population.h"

#include <numeric>

#include "sampling/counts.h"

namespace blb {

Population::Population(const Table& table) : rows_(static_cast<size_t>(table.rows())) {
  if (rows_ >= kNone) fail(Fault::kLimit, "a function of rows takes fewer than 2^32 of them");
  const int64_t* const clusters = table.clusters();
  const int64_t* const strata = table.strata();
  size_t units = rows_;
  if (clusters != nullptr) {
    for (size_t i = 0; i < rows_; ++i) {
      cluster_sizes_.add(
          {clusters[i], strata != nullptr ? strata[i] : 0, 0, 1, static_cast<int64_t>(i)});
    }
    cluster_sizes_.sort();
    units = cluster_sizes_.entries().size();
    unit_of_row_.resize(rows_);
    for (size_t i = 0; i < rows_; ++i) {
      unit_of_row_[i] = static_cast<uint32_t>(cluster_sizes_.index_of(clusters[i]));
    }
    clusters_ = classify(rows_, units, [&](size_t row) { return unit_of_row_[row]; });
  }
  if (units < 2) {
    fail(Fault::kData, "the bootstrap needs at least 2 ", unit_name(), ", but the data have ",
         units);
  }
  strata_.starts = {0, static_cast<uint32_t>(units)};
  if (strata == nullptr) return;
  const auto label_of = [&](size_t unit) {
    return clustered() ? cluster_sizes_.entries()[unit].stratum : strata[unit];
  };
  Tally labels;
  for (size_t unit = 0; unit < units; ++unit) labels.add({label_of(unit), 0, 0, 1});
  labels.sort();
  strata_ = classify(units, labels.entries().size(),
                     [&](size_t unit) { return labels.index_of(label_of(unit)); });
}

uint32_t Population::smallest_stratum() const {
  uint32_t smallest = kNone;
  for (size_t h = 0; h < strata(); ++h) smallest = std::min(smallest, stratum_size(h));
  return smallest;
}

template <class Value>
void Population::shuffle(std::vector<Value>& places, uint64_t key) const {
  Stream stream(key);
  for (size_t h = 0; h < strata(); ++h) {
    Value* const own = places.data() + first_place(h);
    for (uint32_t left = stratum_size(h); left > 1; --left) {
      std::swap(own[left - 1], own[stream.below(left)]);
    }
  }
}

Numbers Population::in_order() const {
  if (stratified()) return strata_.members;
  Numbers all(units());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Numbers Population::shuffled(uint64_t key) const {
  Numbers all = in_order();
  shuffle(all, key);
  return all;
}

// Drawing m of m leaves out 1/m of a stratum's variance. Hesterberg's bootknife, which first drops
// a unit, does not.
Numbers Population::resample(uint64_t key, bool plain_strata) const {
  Numbers drawn(units());
  Stream stream(key);
  for (size_t h = 0; h < strata(); ++h) {
    const uint32_t first = first_place(h);
    const uint32_t size = stratum_size(h);
    const bool drops = stratified() && !plain_strata && size > 1 && size <= kLargestSmallStratum;
    const uint64_t dropped = drops ? stream.below(size) : size;
    for (uint32_t place = first; place < first + size; ++place) {
      const uint64_t at = stream.below(drops ? size - 1 : size);
      drawn[place] = unit_at(first + static_cast<uint32_t>(at < dropped ? at : at + 1));
    }
  }
  return drawn;
}

Numbers Population::resample_blocks(uint64_t key, double mean_length) const {
  Numbers drawn(units());
  Stream stream(key);
  uint64_t next = stream.below(units());
  for (uint32_t& unit : drawn) {
    unit = static_cast<uint32_t>(next);
    next = stream.uniform() * mean_length < 1 ? stream.below(units()) : (next + 1) % units();
  }
  return drawn;
}

RowSet Population::rows_of(const Numbers& units, bool with_copies) const {
  RowSet set;
  if (!clustered()) {
    set.rows.resize(units.size());
    for (uint32_t place = 0; place < units.size(); ++place) {
      set.rows[units.size() == rows_ ? unit_at(place) : place] = units[place];
    }
    set.rows.erase(std::remove(set.rows.begin(), set.rows.end(), kNone), set.rows.end());
    return set;
  }
  Numbers seen(this->units());
  for (const uint32_t unit : units) {
    if (unit == kNone) continue;
    const auto first = clusters_.members.begin() + clusters_.starts[unit];
    set.rows.insert(set.rows.end(), first, first + clusters_.size_of(unit));
    if (with_copies) set.copies.resize(set.rows.size(), seen[unit]++);
  }
  return set;
}

std::vector<uint16_t> Population::deal(uint64_t key, uint16_t hands) const {
  std::vector<uint16_t> by_place(units());
  uint16_t next = 0;
  for (uint16_t& hand : by_place) {
    hand = next;
    if (++next == hands) next = 0;
  }
  shuffle(by_place, key);
  if (!stratified() && !clustered()) return by_place;
  std::vector<uint16_t> by_unit(units());
  for (uint32_t place = 0; place < units(); ++place) by_unit[unit_at(place)] = by_place[place];
  std::vector<uint16_t> by_row(rows_);
  for (size_t row = 0; row < rows_; ++row) by_row[row] = by_unit[unit_of(row)];
  return by_row;
}

}  // namespace blb
