// Starts a fit from one to other rows of the same data. Where Hessians are costly, it first moves
// on gradients alone, by the Hessian of those rows.
#pragma once

#include "solvers/newton.h"

namespace blb {

struct WarmStart {
  vec parameters;  // empty if there is none
  mat inverse;     // of its Hessian, scaled to all the data; empty if it is not worth borrowing

  // Throws unless a deserialised one suits this many parameters.
  void validate(uword size) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.parameters, self.inverse);
  }
};

// The size of a pilot: a random subset whose fit starts that of all `rows`. Empty if it would not
// pay.
std::optional<int64_t> pilot_size(int64_t rows, uword parameters);

// Both are Newton's method, where `objective` stands for `observations` rows. The first is for the
// full data, and the second for a subset. `reference` may be empty.
Solution newton_from_pilot(const Objective& objective, NewtonSettings settings,
                           const WarmStart& pilot, double observations);
Solution newton_from_full_fit(const Objective& objective, NewtonSettings settings,
                              const WarmStart& full, double observations, vec reference);

}  // namespace blb
