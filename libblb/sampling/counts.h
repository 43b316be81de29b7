#pragma once

#include <vector>

#include "kernels/kernels.h"
#include "sampling/stream.h"
#include "sampling/units.h"

namespace blb {

enum class CountLaw : uint8_t { kMultinomial, kPoisson, kStationary };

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
  };

  Stratum runs_of(const Units::Stratum& range) const;
  double draw_poisson_counts(const Stratum& stratum, Stream& stream, LaneState& lanes,
                             double* counts) const;
  static void top_up(const Stratum& stratum, double missing, Stream& stream, double* counts);
  void draw_blocks(Stream& stream, double* counts) const;

  const Units& units_;
  CountLaw law_;
  double block_;
  const Kernels& kernel_;
  std::vector<Stratum> strata_;
  std::vector<uint32_t> unit_of_row_;  // empty if units are rows
};

}  // namespace blb
