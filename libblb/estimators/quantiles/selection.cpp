#include "estimators/quantiles/selection.h"

#include "support/hash.h"

namespace blb {
namespace {

// Six digits make a key, and the counts of one take 16 KB, so they stay in the L1 cache.
constexpr unsigned kRadixBits = 11;
constexpr uint64_t kSignBit = uint64_t{1} << 63U;

unsigned digit_bits(unsigned known_bits) { return std::min(kRadixBits, 64 - known_bits); }

// Keys are ordered as their values are.
uint64_t ordered_key(double value) {
  const uint64_t bits = bits_of(value);
  return bits ^ ((0 - (bits >> 63U)) | kSignBit);
}

double value_of_key(uint64_t key) {
  return double_from((key & kSignBit) != 0 ? key ^ kSignBit : ~key);
}

// The search for one order statistic.
struct Selected {
  uword column;
  double rank;  // among the values with this prefix
  uint64_t prefix = 0;
};

void find_next_digit(std::vector<Selected>& wanted, uword columns, unsigned known_bits,
                     const Reducer& reduce) {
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
  for (Selected& one : wanted) {
    const std::vector<uint64_t>& prefixes = pass.prefixes[one.column];
    const auto which = static_cast<uword>(
        std::lower_bound(prefixes.begin(), prefixes.end(), one.prefix) - prefixes.begin());
    const mat& counts = totals.sum(one.column, uword{1} << bits, prefixes.size());
    uword digit = 0;
    while (one.rank >= counts(digit, which)) one.rank -= counts(digit++, which);
    one.prefix = one.prefix << bits | digit;
  }
}

}  // namespace

void HistogramPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  require_intact(known_bits < 64 && prefixes.size() == scanned.block.columns);
  const unsigned bits = digit_bits(known_bits);
  const mat values = scanned.block.expanded();
  for (uword j = 0; j < values.n_cols; ++j) {
    const uword column = scanned.schema.order[j];
    const std::vector<uint64_t>& wanted = prefixes[column];
    require_intact(!wanted.empty());
    mat& counts = totals.sum(column, uword{1} << bits, wanted.size());
    for (uword i = 0; i < values.n_rows; ++i) {
      const uint64_t leading = ordered_key(values.at(i, j)) >> (64 - known_bits - bits);
      const uint64_t prefix = leading >> bits;
      if (prefix - wanted.front() > wanted.back() - wanted.front()) continue;
      const auto found = std::lower_bound(wanted.begin(), wanted.end(), prefix);
      if (found != wanted.end() && *found == prefix) {
        ++counts.at(leading - (prefix << bits), static_cast<uword>(found - wanted.begin()));
      }
    }
  }
}

vec select_order_statistics(const std::vector<OrderStatistic>& wanted, uword columns,
                            const Reducer& reduce) {
  std::vector<Selected> searches;
  searches.reserve(wanted.size());
  for (const OrderStatistic& one : wanted) searches.push_back({one.column, one.rank});
  for (unsigned known = 0; known < 64; known += kRadixBits) {
    find_next_digit(searches, columns, known, reduce);
  }
  vec values(searches.size());
  for (uword i = 0; i < values.n_elem; ++i) values[i] = value_of_key(searches[i].prefix);
  return values;
}

}  // namespace blb
