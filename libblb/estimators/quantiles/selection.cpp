#include "estimators/quantiles/selection.h"

#include "support/hash.h"

namespace blb {
namespace {

// Six digits make a key, and the counts of one take 16 KB, so they stay in the L1 cache.
constexpr unsigned kRadixBits = 11;
constexpr uint64_t kSignBit = uint64_t{1} << 63U;
// An end is narrow enough once it adds no more than this share to its range,
constexpr double kSpareShare = 0.125;
// or than its part of this many values, which cost less to collect than a pass does.
constexpr double kSpareValues = 2000;

unsigned digit_bits(unsigned known_bits) { return std::min(kRadixBits, 64 - known_bits); }

// Keys are ordered as their values are. Adding 0 gives both zeros one key.
uint64_t ordered_key(double value) {
  const uint64_t bits = bits_of(value + 0.0);
  return bits ^ ((0 - (bits >> 63U)) | kSignBit);
}

double value_of_key(uint64_t key) {
  return double_from((key & kSignBit) != 0 ? key ^ kSignBit : ~key);
}

// The search for one end of a range.
struct Selected {
  uword column;
  double rank;
  double spare;  // the weight that may share its prefix
  uint64_t prefix = 0;
  double below = 0;  // the weight with smaller prefixes
};

// Returns whether all are now narrow enough.
bool find_next_digit(std::vector<Selected>& wanted, uword columns, unsigned known_bits,
                     double weight_scale, const Reducer& reduce) {
  HistogramPass pass;
  pass.prefixes.resize(columns);
  pass.known_bits = known_bits;
  for (const Selected& one : wanted) pass.prefixes[one.column].push_back(one.prefix);
  for (std::vector<uint64_t>& prefixes : pass.prefixes) {
    std::sort(prefixes.begin(), prefixes.end());
    prefixes.erase(std::unique(prefixes.begin(), prefixes.end()), prefixes.end());
  }
  Totals totals = reduce(pass);
  const unsigned bits = digit_bits(known_bits);
  bool narrow = true;
  for (Selected& one : wanted) {
    const std::vector<uint64_t>& prefixes = pass.prefixes[one.column];
    const auto which = static_cast<uword>(
        std::lower_bound(prefixes.begin(), prefixes.end(), one.prefix) - prefixes.begin());
    const vec weights =
        weight_scale * totals.sum(one.column, uword{1} << bits, prefixes.size()).col(which);
    uword last = weights.n_elem - 1;
    while (last > 0 && weights[last] == 0) --last;
    uword digit = 0;
    while (digit < last && one.below + weights[digit] <= one.rank) one.below += weights[digit++];
    one.prefix = one.prefix << bits | digit;
    narrow = narrow && weights[digit] <= one.spare;
  }
  return narrow;
}

struct KeyRange {
  uint64_t first;
  uint64_t last;
  double below;
};

std::vector<KeyRange> joined(std::vector<KeyRange> ranges) {
  std::sort(ranges.begin(), ranges.end(),
            [](const KeyRange& a, const KeyRange& b) { return a.first < b.first; });
  std::vector<KeyRange> apart;
  for (const KeyRange& range : ranges) {
    if (apart.empty() || range.first > apart.back().last) apart.push_back(range);
    apart.back().last = std::max(apart.back().last, range.last);
  }
  return apart;
}

Brackets brackets_of(const LabelSums& collected, const std::vector<KeyRange>& ranges,
                     double weight_scale) {
  std::vector<std::pair<uint64_t, double>> found(collected.size());
  for (uword i = 0; i < found.size(); ++i) {
    found[i] = {static_cast<uint64_t>(collected.label(i)), weight_scale * *collected.sums(i)};
  }
  require_intact(!found.empty());
  std::sort(found.begin(), found.end());
  Brackets brackets{vec(found.size()), vec(found.size()), vec(found.size())};
  auto next = ranges.begin();
  double weight = 0;
  for (uword i = 0; i < found.size(); ++i) {
    for (; next != ranges.end() && next->first <= found[i].first; ++next) weight = next->below;
    brackets.values[i] = value_of_key(found[i].first);
    brackets.below[i] = weight;
    brackets.through[i] = weight += found[i].second;
  }
  return brackets;
}

}  // namespace

void HistogramPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  require_intact(known_bits < 64 && prefixes.size() == scanned.block.columns);
  const unsigned bits = digit_bits(known_bits);
  mat& values = work.get<mat>();
  scanned.block.in_order(scanned.schema.order, values);
  for (uword j = 0; j < values.n_cols; ++j) {
    const std::vector<uint64_t>& wanted = prefixes[j];
    require_intact(!wanted.empty());
    mat& weights = totals.sum(j, uword{1} << bits, wanted.size());
    for (uword i = 0; i < values.n_rows; ++i) {
      const uint64_t leading = ordered_key(values.at(i, j)) >> (64 - known_bits - bits);
      const uint64_t prefix = leading >> bits;
      if (prefix - wanted.front() > wanted.back() - wanted.front()) continue;
      const auto found = std::lower_bound(wanted.begin(), wanted.end(), prefix);
      if (found != wanted.end() && *found == prefix) {
        weights.at(leading - (prefix << bits), static_cast<uword>(found - wanted.begin())) +=
            scanned.block.weight[i];
      }
    }
  }
}

uword HistogramPass::summed_values(const Schema& /*schema*/) const {
  uword histograms = 0;
  for (const std::vector<uint64_t>& of_column : prefixes) histograms += of_column.size();
  return histograms << kRadixBits;
}

void BracketPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  require_intact(first_keys.size() == scanned.block.columns &&
                 last_keys.size() == first_keys.size());
  mat& values = work.get<mat>();
  scanned.block.in_order(scanned.schema.order, values);
  for (uword j = 0; j < values.n_cols; ++j) {
    const std::vector<uint64_t>& firsts = first_keys[j];
    const std::vector<uint64_t>& lasts = last_keys[j];
    require_intact(!firsts.empty() && lasts.size() == firsts.size());
    LabelSums& weights = totals.label_sums(j, LabelSums(1));
    for (uword i = 0; i < values.n_rows; ++i) {
      const uint64_t key = ordered_key(values.at(i, j));
      if (key - firsts.front() > lasts.back() - firsts.front()) continue;
      const auto range = std::lower_bound(lasts.begin(), lasts.end() - 1, key) - lasts.begin();
      const double weight = scanned.block.weight[i];
      if (key < firsts[static_cast<size_t>(range)] || weight == 0) continue;
      double* sum = weights[static_cast<int64_t>(key)];
      require_intact(sum != nullptr);
      *sum += weight;
    }
  }
}

std::vector<Brackets> select_brackets(const std::vector<RankRange>& wanted, uword columns,
                                      double weight_scale, const Reducer& reduce) {
  std::vector<Selected> ends;
  for (const RankRange& range : wanted) {
    const double spare = std::max(kSpareShare * (range.to - range.from),
                                  kSpareValues / static_cast<double>(wanted.size()));
    ends.insert(ends.end(), {{range.column, range.from, spare}, {range.column, range.to, spare}});
  }
  unsigned known = 0;
  for (bool narrow = false; !narrow && known < 64; known += digit_bits(known)) {
    narrow = find_next_digit(ends, columns, known, weight_scale, reduce);
  }

  std::vector<std::vector<KeyRange>> ranges(columns);
  for (size_t k = 0; k < ends.size(); k += 2) {
    ranges[ends[k].column].push_back({ends[k].prefix << (64 - known),
                                      ((ends[k + 1].prefix + 1) << (64 - known)) - 1,
                                      ends[k].below});
  }
  BracketPass pass;
  for (std::vector<KeyRange>& of_column : ranges) {
    of_column = joined(std::move(of_column));
    pass.first_keys.emplace_back();
    pass.last_keys.emplace_back();
    for (const KeyRange& range : of_column) {
      pass.first_keys.back().push_back(range.first);
      pass.last_keys.back().push_back(range.last);
    }
  }
  Totals totals = reduce(pass);
  std::vector<Brackets> brackets;
  for (uword j = 0; j < columns; ++j) {
    brackets.push_back(brackets_of(totals.label_sums(j, LabelSums(1)), ranges[j], weight_scale));
  }
  return brackets;
}

}  // namespace blb
