// Independent Poisson counts, given their total, are multinomial. So the means are set a little
// low, a draw that passes the total is thrown away, and the shortfall is added one unit at a time.
#include "sampling/counts.h"

#include <algorithm>
#include <cmath>

#include "sampling/poisson.h"

namespace blb {
namespace {

// A table costs as much to build as many single draws, but serves every resample.
constexpr uword kShortestTabulatedRun = 8;
// A Poisson draw for each unit costs at most as much as this many single steps for each.
constexpr double kStepsPerPoissonDraw = 32;

// One draw in 44 passes the total.
double lowered(double total) { return std::max(0.0, total - 2 * std::sqrt(total)); }

}  // namespace

CountSampler::CountSampler(const Units& units, CountLaw law, double block, const Kernels& kernel)
    : units_(units), law_(law), block_(block), kernel_(kernel) {
  if (units.clustered()) unit_of_row_ = units.unit_of_each_row();
  if (law == CountLaw::kStationary) return;
  for (const Units::Stratum& range : units.strata) strata_.push_back(runs_of(range));
}

CountSampler::Stratum CountSampler::runs_of(const Units::Stratum& range) const {
  Stratum stratum{{}, {}, range.begin, range.end, range.total};
  if (law_ != CountLaw::kPoisson) stratum.shrink = lowered(range.total) / range.total;
  stratum.corrected = corrects_strata(law_) && is_small_stratum(range.total);
  double before = 0;
  for (uword unit = range.begin; unit < range.end; ++unit) {
    if (stratum.runs.empty() || stratum.runs.back().weight != units_.weight[unit]) {
      stratum.runs.push_back({unit, 0, units_.weight[unit], {}});
      stratum.weight_before.push_back(before);
    }
    ++stratum.runs.back().size;
    before += units_.weight[unit];
  }
  if (stratum.corrected) return stratum;
  for (Run& run : stratum.runs) {
    const double mean = run.weight * stratum.shrink;
    if (run.size >= kShortestTabulatedRun && mean > 0 && mean <= kLargestTabulatedMean)
      run.table = poisson_table(mean);
  }
  return stratum;
}

double CountSampler::draw_poisson_counts(const Stratum& stratum, Stream& stream, LaneState& lanes,
                                         double* counts) const {
  double total = 0;
  for (const Run& run : stratum.runs) {
    if (!run.table.entries.empty()) {
      total += kernel_.draw_counts(run.table, lanes, run.size, counts + run.begin);
      continue;
    }
    for (uword unit = run.begin; unit < run.begin + run.size; ++unit) {
      total += counts[unit] = draw_poisson(run.weight * stratum.shrink, stream);
    }
  }
  return total;
}

void CountSampler::top_up(const Stratum& stratum, double missing, Stream& stream, double* counts) {
  const uword size = stratum.end - stratum.begin;
  // Where n dwarfs b, further Poisson rounds are cheaper than single steps.
  while (missing > kStepsPerPoissonDraw * static_cast<double>(size)) {
    vec extra(size);
    const double share = lowered(missing) / stratum.total;
    for (const Run& run : stratum.runs) {
      for (uword i = 0; i < run.size; ++i) {
        extra[run.begin - stratum.begin + i] = draw_poisson(run.weight * share, stream);
      }
    }
    const double added = arma::accu(extra);
    if (added > missing) continue;
    for (uword i = 0; i < size; ++i) counts[stratum.begin + i] += extra[i];
    missing -= added;
  }
  const std::vector<double>& before = stratum.weight_before;
  for (auto left = static_cast<int64_t>(missing); left > 0; --left) {
    const Run* run = stratum.runs.data();
    if (before.size() > 1) {
      const double point = stream.uniform() * stratum.total;
      if (point >= before[1]) {
        run += std::upper_bound(before.begin(), before.end(), point) - before.begin() - 1;
      }
    }
    ++counts[run->begin + stream.below(run->size)];
  }
}

// Each draw is a point along the units' weights, laid end to end.
void CountSampler::draw_corrected(const Stratum& stratum, Stream& stream, double* counts) const {
  std::fill(counts + stratum.begin, counts + stratum.end, 0.0);
  const bool whole = law_ == CountLaw::kBootknife;
  const double others = stratum.total - 1;
  const double omitted = whole ? std::floor(stream.uniform() * stratum.total) : stratum.total;
  const double span = whole ? others : stratum.total;
  const double step = whole ? 1 : stratum.total / others;
  const std::vector<double>& before = stratum.weight_before;
  for (auto left = static_cast<int64_t>(whole ? stratum.total : others); left > 0; --left) {
    double point = stream.uniform() * span;
    point += point >= omitted ? 1 : 0;
    const auto k = static_cast<size_t>(std::upper_bound(before.begin() + 1, before.end(), point) -
                                       before.begin() - 1);
    const Run& run = stratum.runs[k];
    counts[run.begin +
           std::min(run.size - 1, static_cast<uword>((point - before[k]) / run.weight))] += step;
  }
}

// Politis and Romano's stationary bootstrap: blocks of geometric length from uniform starts,
// wrapping round the subset, until there are n rows. Only the blocks' ends are marked.
void CountSampler::draw_blocks(Stream& stream, double* counts) const {
  const uword size = units_.size();
  std::fill_n(counts, size, 0.0);
  const double scale = block_ > 1 ? 1 / std::log1p(-1 / block_) : 0;
  for (double left = units_.strata.front().total; left > 0;) {
    const double length = std::min(left, 1 + std::floor(std::log(stream.uniform()) * scale));
    const uword start = stream.below(size);
    uword end = start + static_cast<uword>(length);
    if (end >= size) {
      const uword laps = end / size;
      counts[0] += static_cast<double>(laps);
      end -= laps * size;
    }
    ++counts[start];
    --counts[end];
    left -= length;
  }
  for (uword i = 1; i < size; ++i) counts[i] += counts[i - 1];
}

void CountSampler::draw(uint64_t key, double* counts) const {
  Stream stream(key);
  if (law_ == CountLaw::kStationary) draw_blocks(stream, counts);
  LaneState lanes;
  for (uint32_t& word : lanes) word = static_cast<uint32_t>(stream.bits());
  for (const Stratum& stratum : strata_) {
    if (stratum.corrected) {
      draw_corrected(stratum, stream, counts);
      continue;
    }
    double total = draw_poisson_counts(stratum, stream, lanes, counts);
    if (law_ == CountLaw::kPoisson) continue;
    while (total > stratum.total) total = draw_poisson_counts(stratum, stream, lanes, counts);
    top_up(stratum, stratum.total - total, stream, counts);
  }
  for (size_t row = unit_of_row_.size(); row-- > 0;) counts[row] = counts[unit_of_row_[row]];
}

}  // namespace blb
