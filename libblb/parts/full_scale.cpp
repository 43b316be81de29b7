#include "parts/full_scale.h"

#include <bitset>

#include "support/numeric.h"

namespace blb {
namespace {

// Root mean square misses, in standard errors.
constexpr double kLargestMiss = 0.3;
constexpr double kLargestMissWithTies = 0.2;
// The predictions have an error of their own, where the largest parts are rough. While this many
// times its variance could explain the misses, more partitions are tried. Then less is allowed.
constexpr double kDoubtfulExcess = 8;
constexpr double kFinalExcess = 1.5;
constexpr uword kMostCheckedPartitions = 8;
constexpr uword kMostPairs = 8;
constexpr uint32_t kAllParts = (1U << kFewestParts) - 1;

// Moves when the rows are shuffled, in standard errors. Past the first, a few more shuffles tell a
// random function, or a loose solver, from one that pairs rows with places.
constexpr double kRoundedMove = 1e-3;
constexpr double kLargestMove = 0.15;
constexpr size_t kMoreShuffles = 6;

arma::rowvec predicted(const mat& parts, uint32_t mask) {
  arma::rowvec sum(parts.n_cols, arma::fill::zeros);
  for (uword part = 0; part < kFewestParts; ++part) {
    if (((mask >> part) & 1U) != 0) sum += parts.row(part);
  }
  return 2 * sum / kFewestParts;
}

// Pairs of complementary halves that take the columns as near as may be to 1 and to 2 standard
// errors out, and then more for any that has not been taken far.
std::vector<uint32_t> chosen_halves(const mat& parts) {
  std::vector<uint32_t> splits;
  for (uint32_t mask = 1; mask < kAllParts; mask += 2) {
    if (2 * std::bitset<kFewestParts>(mask).count() == kFewestParts) splits.push_back(mask);
  }
  // So many columns would gain little from a wider choice, which would cost much.
  const size_t stride = 1 + parts.n_cols / 200;
  std::vector<uint32_t> masks;
  arma::rowvec reached(parts.n_cols, arma::fill::zeros);
  for (uword pair = 0; pair < kMostPairs; ++pair) {
    const uvec wanting = pair < 2 ? index_range(0, parts.n_cols) : uvec(arma::find(reached < 1));
    if (wanting.is_empty()) break;
    const mat own = parts.cols(wanting);
    const double target = pair == 0 ? 1 : 2;
    uint32_t best = splits.front();
    double least = kInfinity;
    for (size_t k = 0; k < splits.size(); k += stride) {
      const double gap = arma::accu(arma::square(arma::abs(predicted(own, splits[k])) - target));
      if (gap < least && std::count(masks.begin(), masks.end(), splits[k]) == 0) {
        least = gap;
        best = splits[k];
      }
    }
    reached = arma::max(reached, arma::abs(predicted(parts, best)));
    masks.insert(masks.end(), {best, kAllParts ^ best});
  }
  return masks;
}

// The squared misses of some halves of one partition, in standard errors.
mat squared_misses(const Level& level, const PartValues& largest, uword partition,
                   const vec& roughness, Partitions& partitions) {
  const uvec& columns = level.varying();
  const arma::rowvec errors = level.errors()(columns).t();
  mat parts = level.columns_of(largest).cols(columns);
  parts.each_row() /= errors;
  const arma::rowvec offsets = arma::mean(parts, 0);
  parts.each_row() -= offsets;
  // The rough share of a part's deviation does not carry over to a half.
  parts.each_row() /= 1 + roughness(columns).t();
  const std::vector<uint32_t> masks = chosen_halves(parts);
  mat misses =
      level.columns_of(partitions.evaluate_unions(kFewestParts, partition, masks)).cols(columns);
  misses.each_row() /= errors;
  for (uword k = 0; k < masks.size(); ++k) {
    misses.row(k) -= predicted(parts, masks[k]) + offsets / (kFewestParts - 1);
  }
  return arma::square(misses);
}

}  // namespace

std::optional<Objection> check_halves(const Level& level, const PartValues& largest,
                                      const vec& roughness, Partitions& partitions) {
  const uvec& columns = level.varying();
  if (columns.is_empty()) return std::nullopt;
  vec limits = filled(columns.n_elem, square(kLargestMiss));
  vec excess = roughness(columns);
  const uvec tied = arma::find(level.recurring()(columns));
  limits(tied).fill(square(kLargestMissWithTies));
  mat squares;
  for (uword partition = 0;; ++partition) {
    const PartValues own =
        partition == 0 ? largest : partitions.evaluate(kFewestParts, partition, 1);
    squares =
        arma::join_cols(squares, squared_misses(level, own, partition, roughness, partitions));
    const vec misses = arma::mean(squares, 0).t();
    if (partition == 0 && arma::all(misses <= limits)) return std::nullopt;
    const bool last = partition + 1 == kMostCheckedPartitions;
    const uvec sound = misses <= limits + (last ? kFinalExcess : kDoubtfulExcess) * excess;
    if (!arma::all(sound)) {
      return level.blame(Objection::Cause::kAtFullScale, columns(arma::find(sound == 0)));
    }
    if (last) return std::nullopt;
  }
}

std::optional<Objection> check_places(const Level& level, const Population& population,
                                      Evaluator& evaluator, uint64_t seed) {
  const uvec columns = level.varying()(arma::find(level.varying() < level.entries().n_elem));
  const auto moved = [&](size_t first, size_t count, double limit) -> uvec {
    const mat values = evaluator.trials(count, [&](size_t k) {
      const uint64_t key = stream_key(seed, Purpose::kShuffle, static_cast<int64_t>(first + k));
      RowSet set = population.rows_of(population.shuffled(key), false);
      set.key = key;
      return set;
    });
    const vec squares =
        arma::mean(arma::square(level.columns_of({values, filled(count, 1)})), 0).t();
    const uvec still = squares(columns) <= arma::square(limit * level.errors()(columns));
    return columns(arma::find(still == 0));
  };
  if (moved(0, 1, kRoundedMove).is_empty()) return std::nullopt;
  const uvec found = moved(1, kMoreShuffles, kLargestMove);
  if (found.is_empty()) return std::nullopt;
  return level.blame(Objection::Cause::kByPlace, found);
}

}  // namespace blb
