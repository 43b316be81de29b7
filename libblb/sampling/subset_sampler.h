#pragma once

#include <vector>

#include "data/sample.h"
#include "sampling/rule.h"

namespace blb {

// Deals the rows of blocks to subsets first, first + 1, ... Uniform subsets get a few too many,
// which assemble_subset() trims.
class SubsetSampler {
 public:
  SubsetSampler(const SamplingRule& rule, int64_t first, size_t count);

  // `importance` is empty or has a value for each row. Without `values`, rows are only listed.
  void draw(const Block& block, const Selection& rows, const vec& importance, bool values,
            std::vector<Sample>& samples) const;

  // The large clusters of subset `first`, each as a member without a row.
  std::vector<Member> large_clusters() const;

  // Drops rows that were drawn under an earlier, more generous rule.
  void prune(std::vector<Sample>& samples) const;

 private:
  Member member_at(const Block& block, const Selection& rows, uword i) const;
  double probability(const Member& member, double importance) const;
  // Each calls `add(k, i, member)` for row i of the block in subset number first + k.
  template <class Add>
  void draw_in_turns(const Block& block, const Selection& rows, vec importance,
                     const Add& add) const;
  template <class Add>
  void draw_by_keys(const Block& block, const Selection& rows, const Add& add) const;
  template <class Add>
  void draw_units(const Block& block, const Selection& rows, const vec& importance,
                  const Add& add) const;
  bool excludes(size_t k, const Member& member) const;

  const SamplingRule& rule_;
  int64_t first_;
  double scale_;  // of importance
  std::vector<UnitKeys> orders_;
  std::vector<UnitKeys> row_orders_;                  // for thinning
  std::vector<std::pair<int64_t, int64_t>> windows_;  // first and last row
};

}  // namespace blb
