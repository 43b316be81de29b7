#include "parts/descent.h"

#include "parts/full_scale.h"
#include "support/numeric.h"

namespace blb {
namespace {

constexpr size_t kFewestOfStratumInPart = 6;
// Limits on the roughness, and the standard errors that chance may add: to go down a level, to go
// on adding partitions, and to be used.
constexpr double kRoughnessToDescend = 0.12;
constexpr double kMarginToDescend = 2;
constexpr double kRoughnessToUse = 0.15;
constexpr double kMarginToGoOn = 4;
// Rough parts are noisier. They get up to this many times the partitions, and need none more until
// they are this much noisier.
constexpr double kMostExtraPartitions = 1.6;
constexpr double kToleratedNoise = 1.15;

class LevelSearch {
 public:
  LevelSearch(const vec& estimate, const Population& population, Evaluator& evaluator,
              uint64_t seed)
      : estimate_(estimate),
        population_(population),
        evaluator_(evaluator),
        partitions_(population, evaluator, seed) {}

  // With one partition, down to the last level that looks linear.
  uword deepest() {
    const uword most = most_parts(population_);
    evaluator_.expect((kChildren * most - kFewestParts) / (kChildren - 1));
    const mat largest = values(kFewestParts, 1).values;
    if (mat(largest.cols(arma::find_finite(estimate_))).has_nan()) return kFewestParts;
    const auto sound = [&](uword parts, uword parents) {
      return !level(parts, parents, 1).objection(kRoughnessToDescend, kMarginToDescend);
    };
    // On large data most statistics get to the bottom, and one level on the way can be spared.
    uword parts = kMostParts / kChildren;
    if (most < kMostParts || !sound(parts, kFewestParts)) parts = kFewestParts;
    while (parts < most && sound(kChildren * parts, parts)) parts *= kChildren;
    return parts;
  }

  // A check on a few parents would let a maximum through, so the level is judged on all.
  std::variant<Level, Objection> repeated(uword parts, double precision) {
    const auto enough = [&](double noise_ratio) {
      const double extra =
          std::clamp(square(noise_ratio / kToleratedNoise), 1.0, kMostExtraPartitions);
      const double count =
          std::ceil(extra / (2 * square(precision)) / static_cast<double>(parts - 1));
      return static_cast<uword>(count) + (population_.stratified() ? 1 : 0);
    };
    evaluator_.expect(enough(1) * (parts + parts / kChildren));
    for (uword count = 1;;) {
      Level found = level(parts, parts / kChildren, count);
      if (auto objection = found.objection(kRoughnessToUse, kMarginToGoOn)) return *objection;
      const uword wanted = enough(found.noise().max() * std::sqrt(2 * found.freedom()));
      if (count < wanted) {
        count = std::min(wanted, kChildren * count);
      } else if (auto objection = found.objection(kRoughnessToUse, 0)) {
        return *objection;
      } else {
        return found;
      }
    }
  }

  std::optional<Objection> at_full_scale(const Level& level) {
    // That of a smooth statistic falls by 4 with each level.
    const vec roughness = level.roughness() * (4.0 / 3) * kFewestParts / level.parts();
    return check_halves(level, values(kFewestParts, 1), roughness, partitions_);
  }

 private:
  // Of the first `count` partitions.
  PartValues values(uword parts, uword count) {
    PartValues& held = held_[parts];
    const uword known = held.values.n_rows / parts;
    if (known < count) held.append(partitions_.evaluate(parts, known, count - known));
    return {held.values.head_rows(count * parts), held.shares.head(count * parts)};
  }

  Level level(uword parts, uword above, uword count) {
    const PartValues parents = values(above, count);
    return {estimate_, values(parts, count), parents, parts, population_.stratified()};
  }

  const vec& estimate_;
  const Population& population_;
  Evaluator& evaluator_;
  Partitions partitions_;
  std::map<uword, PartValues> held_;  // by the number of parts
};

}  // namespace

uword most_parts(const Population& population) {
  uword parts = kMostParts;
  while (parts * kFewestUnitsInPart > population.units() ||
         parts * kFewestOfStratumInPart > population.smallest_stratum()) {
    parts /= kChildren;
  }
  return parts;
}

std::variant<Level, Objection> descend(const vec& estimate, const Population& population,
                                       Evaluator& evaluator, uint64_t seed, double precision) {
  LevelSearch search(estimate, population, evaluator, seed);
  for (uword parts = search.deepest();; parts /= kChildren) {
    std::variant<Level, Objection> found = search.repeated(parts, precision);
    if (const Level* level = std::get_if<Level>(&found)) {
      std::optional<Objection> objection = search.at_full_scale(*level);
      if (!objection && evaluator.function().by_place) {
        objection = check_places(*level, population, evaluator, seed);
      }
      if (objection) return *objection;
      return found;
    }
    if (parts == kFewestParts) return found;
  }
}

}  // namespace blb
