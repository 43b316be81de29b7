#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "data/label_index.h"
#include "linalg/armadillo.h"

namespace blb {

// A sum for each cluster or stratum.
class Tally {
 public:
  struct Entry {
    int64_t label = 0;
    int64_t stratum = 0;     // these two must be the same
    double probability = 0;  // in every row of a cluster
    double amount = 0;
    int64_t row = 0;  // the first that has the label, where that is known

    template <class Self, class Archive>
    static void fields(Self& self, Archive& archive) {
      archive(self.label, self.stratum, self.probability, self.amount, self.row);
    }
  };

  void add(const Entry& entry);
  void merge(const Tally& other);
  // Puts the labels in ascending order, which does not depend on how the data were cut up.
  void sort();
  // Raises each amount to `factor` times the other's, which is added if it is new, and sorts.
  void raise_to(const Tally& other, double factor);

  const std::vector<Entry>& entries() const { return entries_; }
  vec amounts() const {
    vec all(entries_.size());
    for (uword k = 0; k < all.n_elem; ++k) all[k] = entries_[k].amount;
    return all;
  }
  bool has(int64_t label) const { return index_.find(label).has_value(); }
  // 0 if the label is absent.
  double amount_of(int64_t label) const {
    const std::optional<size_t> index = index_.find(label);
    return index ? entries_[*index].amount : 0;
  }
  // Throws if the label is absent.
  size_t index_of(int64_t label) const;
  // On sorted sums.
  size_t first_from(int64_t label) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.entries_);
    if constexpr (!std::is_const_v<Self>) self.reindex();
  }

 private:
  void reindex();

  std::vector<Entry> entries_;
  LabelIndex index_;
};

}  // namespace blb
