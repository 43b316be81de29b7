// What to estimate, in a form that can be sent to another machine.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "kernels/kernels.h"
#include "support/numeric.h"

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

// The numbers are stored in results.
enum class Solver : uint8_t { kAuto = 0, kNewton = 1, kLbfgs = 2 };

struct GlmSpec {
  Family family = Family::kGaussian;
  Link link = Link::kIdentity;
  double theta = kNaN;
  double ridge = 0;
  Solver solver = Solver::kAuto;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.family, self.link, self.theta, self.ridge, self.solver);
  }
};

enum class Moment : uint8_t { kMean, kVariance, kCorrelation, kRatio };

struct MomentSpec {
  Moment moment = Moment::kMean;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment);
  }
};

struct QuantileSpec {
  std::vector<double> probabilities;
  bool labelled = true;  // entries are named by probability as well as by column

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.probabilities, self.labelled);
  }
};

struct CallbackSpec {
  int64_t size = 0;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.size);
  }
};

using EstimatorSpec = std::variant<GlmSpec, MomentSpec, QuantileSpec, CallbackSpec>;

}  // namespace blb
