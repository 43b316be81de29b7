// Which rows are in which group.
#pragma once

#include <string>
#include <vector>

#include "data/pass.h"

namespace blb {

struct Groups {
  uword extra = 0;  // the column of Block::extras that numbers them from 0
  uword count = 0;

  // Calls `use(group, rows)` for each group that the block has, with the positions of its rows.
  template <class Use>
  void for_each_list(const Block& block, Workspace& work, const Use& use) const {
    Lists& lists = work.get<Lists>();
    list(block, lists);
    for (const uword group : lists.present) use(group, lists.rows[group]);
  }
  // The same as `use(group, part, rows)`, where `part` is a block of just those rows.
  template <class Use>
  void for_each_part(const Block& block, Workspace& work, const Use& use) const {
    Block& part = work.get<Lists>().part;
    for_each_list(block, work, [&](uword group, const std::vector<uword>& rows) {
      block.pick(rows, part);
      use(group, part, rows);
    });
  }
  // Throws unless deserialised ones suit such rows, and something has one of `parts` for each.
  void validate(const Schema& schema, size_t parts) const {
    require_intact(extra < schema.extras.size() && count > 0 && parts == count);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.extra, self.count);
  }

 private:
  struct Lists {
    std::vector<std::vector<uword>> rows;
    std::vector<uword> present;
    Block part;
  };

  void list(const Block& block, Lists& lists) const;
};

// Carries out a pass of its own on each group, whose totals are the part of that number.
struct GroupPass : Pass {
  std::string extra;
  std::vector<std::shared_ptr<const Pass>> passes;  // null for a group that has none
  bool counting = false;

  // For each group: its rows, and the three sums of WeightSums.
  static mat& sizes(Totals& totals, uword groups) { return totals.sum(0, 4, groups); }
  static LabelSums& cluster_sizes(Totals& totals, uword group) {
    return totals.label_sums(group, LabelSums(1));
  }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.extra, self.passes, self.counting);
  }
};

}  // namespace blb
