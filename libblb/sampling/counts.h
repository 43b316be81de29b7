#pragma once

#include <vector>

#include "kernels/kernels.h"
#include "sampling/stream.h"
#include "sampling/units.h"

namespace blb {

enum class CountLaw : uint8_t {
  kMultinomial,
  kPoisson,
  kStationary,
  // These two are multinomial but in a small stratum, where they have the same covariance.
  kRaoWu,     // m - 1 draws, rescaled (Rao and Wu 1988, JASA 83)
  kBootknife  // m draws from m - 1 of the units, so counts are whole (Hesterberg 2004, Proc. JSM)
};

// Drawing m of a stratum's m units loses 1/m of its variance, which shows up to this size.
constexpr int64_t kLargestSmallStratum = 50;
inline bool is_small_stratum(double units) { return units > 1 && units <= kLargestSmallStratum; }
inline bool corrects_strata(CountLaw law) { return law >= CountLaw::kRaoWu; }

// Draws how often each unit of a subset appears in a resample of full size.
class CountSampler {
 public:
  // `units` must outlive the sampler. `block` is the mean block length, for kStationary.
  CountSampler(const Units& units, CountLaw law, double block = 1,
               const Kernels& kernel = kernels());

  // Writes units.rows() counts.
  void draw(uint64_t key, double* counts) const;

 private:
  // Adjacent units of equal weight, which share an alias table.
  struct Run {
    uword begin = 0;
    uword size = 0;
    double weight = 0;
    AliasTable table;
  };
  struct Stratum {
    std::vector<Run> runs;
    std::vector<double> weight_before;  // of each run
    uword begin = 0;
    uword end = 0;
    double total = 0;
    double shrink = 1;  // Poisson means over weights
    bool corrected = false;
  };

  Stratum runs_of(const Units::Stratum& range) const;
  double draw_poisson_counts(const Stratum& stratum, Stream& stream, LaneState& lanes,
                             double* counts) const;
  static void top_up(const Stratum& stratum, double missing, Stream& stream, double* counts);
  void draw_corrected(const Stratum& stratum, Stream& stream, double* counts) const;
  void draw_blocks(Stream& stream, double* counts) const;

  const Units& units_;
  CountLaw law_;
  double block_;
  const Kernels& kernel_;
  std::vector<Stratum> strata_;
  std::vector<uint32_t> unit_of_row_;  // empty if units are rows
};

}  // namespace blb
