#include "estimators/quantiles/sorted_column.h"

#include "support/numeric.h"

namespace blb {
namespace {

using ValuedRows = std::vector<std::pair<double, uword>>;

// Those of positive weight. One outside the limits gets an infinite value, and keeps its place.
ValuedRows sorted_rows(const vec& column, const vec& weights, double lowest, double highest) {
  ValuedRows below;
  ValuedRows within;
  ValuedRows above;
  below.reserve(column.n_elem);
  for (uword i = 0; i < column.n_elem; ++i) {
    if (!(weights[i] > 0)) continue;
    if (column[i] < lowest) {
      below.emplace_back(-kInfinity, i);
    } else if (column[i] > highest) {
      above.emplace_back(kInfinity, i);
    } else {
      within.emplace_back(column[i], i);
    }
  }
  std::sort(within.begin(), within.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  below.insert(below.end(), within.begin(), within.end());
  below.insert(below.end(), above.begin(), above.end());
  return below;
}

}  // namespace

SortedColumn::SortedColumn(const vec& column, const WeightedRows& rows, const Brackets& brackets,
                           double total, bool lumped) {
  const vec& weights = rows.weight;
  const bool anchored = !brackets.values.is_empty();
  const ValuedRows sorted =
      anchored && lumped
          ? sorted_rows(column, weights, brackets.values.front(), brackets.values.back())
          : sorted_rows(column, weights, -kInfinity, kInfinity);
  units_.reserve(sorted.size());
  priors_.reserve(sorted.size());
  auto next = sorted.begin();
  double held = 0;
  const auto add_value = [&](double value) {
    const auto end =
        std::find_if(next, sorted.end(), [&](const auto& row) { return row.first > value; });
    for (; next != end; ++next) {
      const uint32_t unit = rows.unit[next->second];
      if (units_.size() == unit_begin_.back() || units_.back() != unit) {
        units_.push_back(unit);
        priors_.push_back(0);
      }
      priors_.back() += rows.prior[next->second];
      held += weights[next->second];
    }
    values_.push_back(std::isinf(value) ? kNaN : value);
    unit_begin_.push_back(units_.size());
    shifts_.push_back(0);
  };
  // Outside the brackets, the subset's rows share out the weight that the full data have there.
  const auto add_gap = [&](ValuedRows::const_iterator end, double from, double to) {
    double sampled = 0;
    for (auto row = next; row != end; ++row) sampled += weights[row->second];
    for (const double before = held; next < end;) {
      add_value(next->first);
      if (anchored) shifts_.back() = from + (to - from) * (held - before) / sampled - held;
    }
  };
  double through = 0;
  for (uword k = 0; k < brackets.values.n_elem; ++k) {
    const auto reaches = [&](const auto& row) { return row.first >= brackets.values[k]; };
    add_gap(std::find_if(next, sorted.end(), reaches), through, brackets.below[k]);
    add_value(brackets.values[k]);
    through = brackets.through[k];
    shifts_.back() = rows.shift(through, held);
  }
  add_gap(sorted.end(), through, total);
}

double SortedColumn::seek(const double* counts, double rank, Cursor& cursor) const {
  constexpr std::array<size_t, 3> kStrides{512, 24, 1};
  const auto weight = [&](size_t k) { return counts[units_[k]] * priors_[k]; };
  for (const size_t stride : kStrides) {
    while (cursor.at + stride < values_.size()) {
      const size_t end = cursor.at + stride;
      const double counted =
          cursor.counted + sum_of(unit_begin_[cursor.at], unit_begin_[end], weight);
      if (counted + shifts_[end - 1] > rank) break;
      cursor = {end, counted};
    }
  }
  return values_.empty() ? kNaN : values_[cursor.at];
}

}  // namespace blb
