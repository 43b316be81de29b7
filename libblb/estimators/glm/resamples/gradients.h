#pragma once

#include <optional>

#include "estimators/glm/resamples/single_precision.h"

namespace blb {

enum class Precision : uint8_t { kDouble, kSingleIfFaster };

// The gradients of many resamples at once, by two matrix products on each block while it is cached.
// `flops` gains the work of those products, in which one in single precision counts as half.
class ResampleGradients {
 public:
  ResampleGradients(const GlmRows& rows, vec parameters, RowValues values);

  const RowValues& rows() const { return values_; }

  // At the subset's solution, for every column of `counts`, from these scores in place of the rows'
  // own.
  mat at_solution(const mat& counts, const vec& score, double& flops) const;
  // How they change over each column of `steps`, for the listed
  // columns of `counts`.
  mat change(const mat& steps, const mat& counts, const uvec& resamples, Precision precision,
             double& flops) const;

 private:
  double product_flops(uword rows, uword resamples) const;

  const GlmRows& rows_;
  vec parameters_;
  RowValues values_;
  std::optional<SinglePrecisionChanges> singles_;
};

}  // namespace blb
