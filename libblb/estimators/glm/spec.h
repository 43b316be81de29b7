#pragma once

#include <cstdint>
#include <optional>

#include "kernels/kernels.h"
#include "solvers/solver.h"

namespace blb {

enum class Family : uint8_t {
  kGaussian,
  kBinomial,
  kPoisson,
  kGamma,
  kInverseGaussian,
  kQuasibinomial,
  kQuasipoisson,
  kNegativeBinomial
};

struct GlmSpec {
  Family family = Family::kGaussian;
  Link link = Link::kIdentity;
  std::optional<double> theta;  // the negative binomial's shape
  double ridge = 0;
  Solver solver = Solver::kAuto;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.family, self.link, self.theta, self.ridge, self.solver);
  }
};

}  // namespace blb
