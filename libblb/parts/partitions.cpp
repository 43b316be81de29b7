#include "parts/partitions.h"

namespace blb {

void PartValues::append(const PartValues& more) {
  values = arma::join_cols(values, more.values);
  shares = arma::join_cols(shares, more.shares);
}

const std::vector<uint16_t>& Partitions::hands(uword partition) {
  if (hands_.empty() || dealt_ != partition) {
    sorted_ = {};
    hands_ = population_.deal(stream_key(seed_, Purpose::kParts, static_cast<int64_t>(partition)),
                              kMostParts);
    dealt_ = partition;
  }
  return hands_;
}

const Classes& Partitions::rows_by_part(uword partition, uword parts) {
  const std::vector<uint16_t>& dealt = hands(partition);
  if (sorted_.starts.size() != parts + 1) {
    sorted_ = {};
    sorted_ = classify(population_.rows(), parts, [hands = dealt.data(), parts](size_t row) {
      return hands[row] & (parts - 1);
    });
  }
  return sorted_;
}

double Partitions::share(uword parts, uword part) const {
  const size_t units = population_.units();
  const size_t own = units / parts + (part < units % parts ? 1 : 0);
  return static_cast<double>(own) / static_cast<double>(units);
}

PartValues Partitions::evaluate(uword parts, uword first, uword count) {
  PartValues found;
  found.values = evaluator_.trials(parts * count, [&](size_t k) {
    const auto partition = static_cast<uword>(first + k / parts);
    const size_t part = k % parts;
    const std::lock_guard<std::mutex> lock(making_);
    const Classes& sorted = rows_by_part(partition, parts);
    const auto begin = sorted.members.begin() + sorted.starts[part];
    return RowSet{{begin, begin + sorted.size_of(part)},
                  {},
                  stream_key(seed_, Purpose::kFunction, static_cast<int64_t>(partition),
                             static_cast<int64_t>(parts + part))};
  });
  found.shares.set_size(found.values.n_rows);
  for (uword k = 0; k < found.shares.n_elem; ++k) found.shares[k] = share(parts, k % parts);
  return found;
}

PartValues Partitions::evaluate_unions(uword parts, uword partition,
                                       const std::vector<uint32_t>& masks) {
  PartValues found;
  found.values = evaluator_.trials(masks.size(), [&](size_t k) {
    const std::lock_guard<std::mutex> lock(making_);
    const std::vector<uint16_t>& dealt = hands(partition);
    const auto holds = [mask = masks[k], parts](uint16_t hand) {
      return (mask >> (hand & (parts - 1))) & 1U;
    };
    size_t size = 0;
    for (const uint16_t hand : dealt) size += holds(hand);
    // A branch would be mispredicted for every other row.
    RowSet set{std::vector<int64_t>(size + 1), {}, 0};
    int64_t* next = set.rows.data();
    int64_t row = 0;
    for (const uint16_t hand : dealt) {
      *next = row++;
      next += holds(hand);
    }
    set.rows.pop_back();
    set.key = stream_key(seed_, Purpose::kFunction, static_cast<int64_t>(partition),
                         -static_cast<int64_t>(masks[k]));
    return set;
  });
  found.shares.zeros(masks.size());
  for (uword k = 0; k < masks.size(); ++k) {
    for (uword part = 0; part < parts; ++part) {
      found.shares[k] += ((masks[k] >> part) & 1U) * share(parts, part);
    }
  }
  return found;
}

}  // namespace blb
