// Inside a run, clusters and strata are numbered from 1 in the order of their first rows. So a seed
// gives one result, whatever their labels are.
#pragma once

#include <array>
#include <optional>

#include "data/table.h"
#include "data/tally.h"

namespace blb {

// Clusters, crossed clusters and strata.
constexpr size_t kLabelKinds = 3;

// Each label with its first row, for rows that are read in any order.
struct Appearances {
  std::array<Tally, kLabelKinds> of_kind;

  void add(const Block& block);
  void merge(const Appearances& other);

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    for (auto& tally : self.of_kind) archive(tally);
  }
};

class Numbering {
 public:
  enum Kind : uint8_t { kClusters, kCrossed, kStrata };

  Numbering() = default;
  explicit Numbering(const Appearances& seen);

  // These throw if a label is new.
  int64_t number(Kind kind, int64_t label) const;
  void apply(Block& block) const;
  // For rows that are read in order. What it returns lasts until the next call.
  const Table* extend(const Table& table);
  // Once all have been read, a new label is an error there too.
  void close() { closed_ = true; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    for (auto& index : self.known_) {
      std::vector<int64_t> labels = index.labels();
      archive(labels);
      if constexpr (!std::is_const_v<Self>) index.assign(std::move(labels));
    }
  }

 private:
  const int64_t* extend(Kind kind, const int64_t* labels, size_t rows);

  std::array<LabelIndex, kLabelKinds> known_;
  std::array<std::vector<int64_t>, kLabelKinds> numbers_;
  std::optional<Table> numbered_;
  bool closed_ = false;
};

}  // namespace blb
