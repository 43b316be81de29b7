#pragma once

#include <cstdint>
#include <vector>

namespace blb {

// A sum for each cluster or stratum.
class GroupSums {
 public:
  struct Entry {
    int64_t label = 0;
    int64_t stratum = 0;     // these two must be the same
    double probability = 0;  // in every row of a cluster
    double amount = 0;

    template <class Self, class Archive>
    static void fields(Self& self, Archive& archive) {
      archive(self.label, self.stratum, self.probability, self.amount);
    }
  };

  void add(const Entry& entry);
  void merge(const GroupSums& other);
  // Leaves one entry for each label, in ascending order.
  void consolidate();
  // Raises each amount to `factor` times the other's, which is added if it is new. Both are in
  // order.
  void raise_to(const GroupSums& other, double factor);

  const std::vector<Entry>& entries() const { return entries_; }
  // Both on consolidated sums. The second throws if the label is absent.
  size_t first_from(int64_t label) const;
  size_t index_of(int64_t label) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.entries_);
  }

 private:
  void append(const Entry& entry);

  std::vector<Entry> entries_;
  size_t sorted_ = 0;
};

}  // namespace blb
