// Random partitions of the units into nested parts, and the function's values on those.
#pragma once

#include <memory>

#include "parts/evaluator.h"
#include "parts/population.h"

namespace blb {

constexpr uword kMostParts = 1024;

// A row for each part, of one partition after another.
struct PartValues {
  mat values;
  vec shares;  // of all units

  void append(const PartValues& more);
};

// Of k parts, where k is a power of 2, part j lies within part j mod k/2 of the level above. The
// rows of a part keep their order.
class Partitions {
 public:
  Partitions(const Population& population, Evaluator& evaluator, uint64_t seed)
      : population_(population), evaluator_(evaluator), seed_(seed) {}

  // Of `count` partitions, from number `first`.
  PartValues evaluate(uword parts, uword first, uword count);
  // On unions of the `parts` of one partition. Each has those whose bits are set in its mask.
  PartValues evaluate_unions(uword parts, uword partition, const std::vector<uint32_t>& masks);

 private:
  // The latest of each is kept, since sets are asked for in order.
  const std::vector<uint16_t>& hands(uword partition);
  const Classes& rows_by_part(uword partition, uword parts);
  double share(uword parts, uword part) const;

  const Population& population_;
  Evaluator& evaluator_;
  uint64_t seed_;
  std::mutex making_;
  uword dealt_ = 0;
  std::vector<uint16_t> hands_;
  Classes sorted_;
};

}  // namespace blb
