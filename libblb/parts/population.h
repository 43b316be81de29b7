// The units of a table, which are its rows or its clusters, and the ways to pick some.
#pragma once

#include "data/table.h"
#include "data/tally.h"
#include "parts/row_function.h"
#include "sampling/stream.h"

namespace blb {

using Numbers = std::vector<uint32_t>;

// The numbers from 0, sorted by a class that each has.
struct Classes {
  Numbers members;  // ascending within a class
  Numbers starts;   // of each class in `members`, and then their count

  size_t size() const { return starts.size() - 1; }
  uint32_t size_of(size_t k) const { return starts[k + 1] - starts[k]; }
};

template <class ClassOf>
Classes classify(size_t count, size_t classes, const ClassOf& class_of) {
  Classes sorted{Numbers(count), Numbers(classes + 1)};
  for (size_t i = 0; i < count; ++i) ++sorted.starts[class_of(i) + 1];
  for (size_t k = 0; k < classes; ++k) sorted.starts[k + 1] += sorted.starts[k];
  Numbers next = sorted.starts;
  for (size_t i = 0; i < count; ++i) sorted.members[next[class_of(i)]++] = static_cast<uint32_t>(i);
  return sorted;
}

class Population {
 public:
  explicit Population(const Table& table);

  size_t rows() const { return rows_; }
  size_t units() const { return strata_.starts.back(); }
  bool clustered() const { return !unit_of_row_.empty(); }
  bool stratified() const { return strata() > 1; }
  const char* unit_name() const { return clustered() ? "clusters" : "rows"; }
  const Tally& cluster_sizes() const { return cluster_sizes_; }
  size_t unit_of(size_t row) const { return clustered() ? unit_of_row_[row] : row; }

  // Places number the units stratum by stratum.
  size_t strata() const { return strata_.size(); }
  uint32_t first_place(size_t stratum) const { return strata_.starts[stratum]; }
  uint32_t stratum_size(size_t stratum) const { return strata_.size_of(stratum); }
  uint32_t smallest_stratum() const;

  // Each gives a unit for every place, from that place's stratum.
  Numbers in_order() const;
  Numbers shuffled(uint64_t key) const;
  Numbers resample(uint64_t key, bool plain_strata) const;
  // Politis and Romano's stationary bootstrap.
  Numbers resample_blocks(uint64_t key, double mean_length) const;

  // In place of a unit that is left out.
  static constexpr uint32_t kNone = UINT32_MAX;
  RowSet rows_of(const Numbers& units, bool with_copies) const;

  // Deals the units out to `hands` at random, and gives each row's. Each hand gets its share of
  // every stratum, and the same share in every deal. So does each remainder of the hands' numbers
  // by a divisor of theirs.
  std::vector<uint16_t> deal(uint64_t key, uint16_t hands) const;

 private:
  uint32_t unit_at(uint32_t place) const { return stratified() ? strata_.members[place] : place; }
  template <class Value>
  void shuffle(std::vector<Value>& places, uint64_t key) const;

  size_t rows_;
  Tally cluster_sizes_;
  Numbers unit_of_row_;  // these two are empty without clusters
  Classes clusters_;
  Classes strata_;  // of the units; without members if there is only one
};

}  // namespace blb
