// The ordinary bootstrap of a function of rows, which repeats them.
#pragma once

#include "parts/replicates.h"

namespace blb {

class RowBootstrap {
 public:
  RowBootstrap(const vec& estimate, const Population& population, Evaluator& evaluator,
               const Options& options);

  // Whether the function reads the values that identify clusters, so copies must keep theirs.
  bool reads_identifiers() const { return population_.clustered() && !fresh_identifiers_; }
  // The entries that are the same with or without the copies in a resample.
  uvec blind_to_copies();
  // The deviations of the first `count` resamples. None is made twice.
  mat deviations(uword count);
  Replicates replicates(uword count);

 private:
  Numbers drawn(size_t resample) const;
  RowSet set_of(const Numbers& units, size_t resample) const;
  bool ignores_identifiers();
  // For each of `count` lists of units: the centred values without each of its groups in turn.
  mat jackknife(size_t count, uword groups, const std::function<Numbers(size_t)>& units_of);
  void add_shape(Replicates& replicates);
  void add_studentized(Replicates& replicates);

  const vec& estimate_;
  const Population& population_;
  Evaluator& evaluator_;
  const Options& options_;
  bool fresh_identifiers_;
  mat deviations_;
};

}  // namespace blb
