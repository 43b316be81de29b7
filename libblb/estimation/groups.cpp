#include "estimation/groups.h"

namespace blb {

void Groups::list(const Block& block, Lists& lists) const {
  lists.rows.resize(count);
  for (const uword group : lists.present) lists.rows[group].clear();
  lists.present.clear();
  const double* numbers = block.extras.colptr(extra);
  const auto end = static_cast<double>(count);
  for (uword i = 0; i < block.rows(); ++i) {
    const uword group = numbers[i] >= 0 && numbers[i] < end ? static_cast<uword>(numbers[i]) : 0;
    if (static_cast<double>(group) != numbers[i]) {
      fail(Fault::kData, "a row has the group number ", numbers[i], ", but the ", count,
           " groups are numbered from 0");
    }
    if (lists.rows[group].empty()) lists.present.push_back(group);
    lists.rows[group].push_back(i);
  }
}

std::vector<std::string> grouped_names(const std::vector<std::string>& groups,
                                       const std::vector<std::string>& within) {
  // The influence of a block's rows on this many entries takes 40 MB.
  constexpr size_t kMostGroupedEntries = 20000;
  if (groups.size() * within.size() > kMostGroupedEntries) {
    fail(Fault::kLimit, "the ", groups.size(), " groups would have ", groups.size() * within.size(),
         " estimates in all; the limit is ", kMostGroupedEntries);
  }
  std::vector<std::string> names;
  for (const std::string& group : groups) {
    for (const std::string& entry : within) names.push_back(text(group, ":", entry));
  }
  return names;
}

}  // namespace blb
