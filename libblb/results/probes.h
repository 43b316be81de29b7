#pragma once

#include "linalg/armadillo.h"

namespace blb {

// What a few more calls on a subset show. Each has a value for every entry, or is empty.
struct Probes {
  vec roughness;      // the mean square of what a straight line misses over a resample's distance
  vec unlike_copies;  // how far weights are from acting as copies, as a share of their own effect
  vec lone_units;     // the mean square of the change if the only units of strata could vary

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.roughness, self.unlike_copies, self.lone_units);
  }
};

}  // namespace blb
