#include "panels/fitting/levels.h"

#include <numeric>

#include "support/hash.h"

namespace blb {
namespace {

// Calls `use(page, codes, the marks of its rows)`.
template <class Use>
void for_marked_pages(const PanelRows& rows, const Spool<double>& marks, Monitor& monitor,
                      const Use& use) {
  PanelRows::Reader reader(rows);
  Spool<double>::Page buffer;
  for (uword page = 0; page < rows.pages(); ++page) {
    monitor.check();
    use(page, reader.codes(page), marks.read(page, buffer));
  }
}

struct LevelCounts {
  int64_t rows = 0;
  int64_t lowest = 0;
  int64_t highest = 0;

  void add(double mark, int64_t times) {
    rows += times;
    lowest += mark == static_cast<double>(Mark::kLowest) ? times : 0;
    highest += mark == static_cast<double>(Mark::kHighest) ? times : 0;
  }
  bool perfect() const { return rows == 1 || (rows > 0 && std::max(lowest, highest) == rows); }
};

class PerfectFitSearch {
 public:
  PerfectFitSearch(const PanelRows& rows, Spool<double>& marks, Monitor& monitor)
      : rows_(rows), marks_(marks), monitor_(monitor), counts_(rows.levels()) {
    found_.levels.resize(rows.levels());
    for_marked_pages(rows, marks, monitor,
                     [&](uword page, const AbsorbedFactors& codes, const double* own) {
                       for (size_t k = 0; k < codes.size(); ++k) {
                         LevelCounts* counts = &counts_[rows.first_level(k)];
                         for (uword i = 0, end = rows.rows_in(page); i < end; ++i)
                           counts[codes[k].level(i)].add(own[i], own[i] > 0 ? 1 : 0);
                       }
                     });
  }

  PerfectFits run() {
    perfect_.resize(counts_.size());
    for (;;) {
      std::transform(counts_.begin(), counts_.end(), perfect_.begin(),
                     std::mem_fn(&LevelCounts::perfect));
      if (std::count(perfect_.begin(), perfect_.end(), 1) == 0) return std::move(found_);
      for_marked_pages(rows_, marks_, monitor_,
                       [&](uword page, const AbsorbedFactors& codes, const double* own) {
                         set_aside_in(page, codes, own);
                       });
    }
  }

 private:
  void set_aside_in(uword page, const AbsorbedFactors& codes, const double* marks) {
    const uword size = rows_.rows_in(page);
    std::vector<uint8_t> hit(size);
    for (size_t k = 0; k < codes.size(); ++k) {
      const uint8_t* perfect = &perfect_[rows_.first_level(k)];
      for (uword i = 0; i < size; ++i) hit[i] |= perfect[codes[k].level(i)];
    }
    if (std::all_of(hit.begin(), hit.end(), std::logical_not<>())) return;
    Spool<double>::Page buffer;
    double* changed = marks_.open(page, buffer, size);
    for (uword i = 0; i < size; ++i) {
      changed[i] = marks[i];
      if (hit[i] == 0 || marks[i] <= 0) continue;
      set_aside(codes, i, marks[i]);
      changed[i] = -marks[i];
    }
    marks_.close(page, changed);
  }

  void set_aside(const AbsorbedFactors& codes, uword row, double mark) {
    bool single = true;
    for (size_t k = 0; k < codes.size(); ++k) {
      const uword level = rows_.first_level(k) + codes[k].level(row);
      LevelCounts& counts = counts_[level];
      if (perfect_[level] != 0 && counts.rows > 1) perfect_[level] = kOfSeveral;
      single = single && perfect_[level] != kOfSeveral;
      counts.add(mark, -1);
      found_.levels[level] = counts.rows == 0;
    }
    ++(single ? found_.singletons : found_.at_an_end);
  }

  static constexpr uint8_t kOfSeveral = 3;

  const PanelRows& rows_;
  Spool<double>& marks_;
  Monitor& monitor_;
  std::vector<LevelCounts> counts_;
  std::vector<uint8_t> perfect_;  // 0, 1 or that, as this round found it
  PerfectFits found_;
};

// For each level of the one factor, and then of the other, the lowest that it is connected to.
template <class IsUsed>
std::vector<uint32_t> connected_sets(const PanelRows& rows, size_t one, size_t other,
                                     const Spool<double>& marks, const IsUsed& is_used,
                                     Monitor& monitor) {
  const uword before = rows.factors()[one].levels;
  std::vector<uint32_t> parent(before + rows.factors()[other].levels);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](uword level) {
    while (parent[level] != level) level = parent[level] = parent[parent[level]];
    return static_cast<uint32_t>(level);
  };
  for_marked_pages(
      rows, marks, monitor, [&](uword page, const AbsorbedFactors& codes, const double* own) {
        for (uword i = 0, end = rows.rows_in(page); i < end; ++i) {
          const uword left = codes[one].level(i);
          const uword right = before + codes[other].level(i);
          if (parent[left] == parent[right] || !is_used(own[i])) continue;
          const std::pair<uint32_t, uint32_t> roots = std::minmax({root(left), root(right)});
          parent[roots.second] = parent[left] = parent[right] = roots.first;
        }
      });
  for (uint32_t& above : parent) above = parent[above];
  return parent;
}

}  // namespace

PerfectFits find_perfect_fits(const PanelRows& rows, Spool<double>& marks, Monitor& monitor) {
  return PerfectFitSearch(rows, marks, monitor).run();
}

Connections connect_levels(const PanelRows& rows, const Spool<double>& marks, bool all,
                           Monitor& monitor) {
  const auto is_used = [all](double mark) { return mark > 0 || (all && mark < 0); };
  Connections found;
  found.links.zeros(rows.levels());
  for (size_t k = 1; k < rows.factors().size(); ++k) {
    uword shared = 0;
    for (size_t j = 0; j < k; ++j) {
      std::vector<uint32_t> sets = connected_sets(rows, j, k, marks, is_used, monitor);
      const uword before = rows.factors()[j].levels;
      std::vector<bool> joined(before);
      for (uword level = 0; level < sets.size(); ++level) {
        const auto link = static_cast<double>(combine(combine(j, k), sets[level]) >> 24U);
        if (level < before) {
          found.links[rows.first_level(j) + level] += link;
        } else {
          found.links[rows.first_level(k) + level - before] -= link;
          if (sets[level] < before) joined[sets[level]] = true;
        }
      }
      shared = std::max<uword>(shared, std::count(joined.begin(), joined.end(), true));
      if (j == 0) found.sets.push_back(std::move(sets));
    }
    found.redundant += shared;
  }
  return found;
}

}  // namespace blb
