// Which rows are in which group.
#pragma once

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

// "group:entry", for the entries of one group after another.
std::vector<std::string> grouped_names(const std::vector<std::string>& groups,
                                       const std::vector<std::string>& within);

}  // namespace blb
