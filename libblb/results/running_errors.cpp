#include "results/running_errors.h"

#include "support/numeric.h"

namespace blb {

ColumnMoments::ColumnMoments(uword columns)
    : count(filled(columns, 0)), mean(count), squares(count) {}

ColumnMoments::ColumnMoments(const mat& values) : ColumnMoments(values.n_cols) { add(values); }

void ColumnMoments::add(const mat& values) {
  for (uword i = 0; i < values.n_rows; ++i) {
    for (uword j = 0; j < values.n_cols; ++j) {
      const double value = values.at(i, j);
      if (!std::isfinite(value)) continue;
      const double step = value - mean[j];
      mean[j] += step / ++count[j];
      squares[j] += step * (value - mean[j]);
    }
  }
}

vec ColumnMoments::means() const {
  vec result = mean;
  result(arma::find(count == 0)).fill(kNaN);
  return result;
}

vec ColumnMoments::errors() const {
  vec result(count.n_elem);
  for (uword j = 0; j < count.n_elem; ++j) {
    result[j] = count[j] > 1 ? std::sqrt(squares[j] / (count[j] - 1)) : kNaN;
  }
  return result;
}

RunningErrors::RunningErrors(uword size, bool pooled)
    : pooled_(pooled), all_(size), variances_(filled(size, 0)), shares_(variances_) {}

void RunningErrors::add(const mat& deviations) {
  if (pooled_) {
    all_.add(deviations);
  } else if (deviations.n_rows > 1) {
    const ColumnMoments own(deviations);
    const auto freedom = static_cast<double>(deviations.n_rows - 1);
    variances_ += own.squares / freedom;
    shares_ += arma::clamp(own.count - 1, 0, kInfinity) / freedom;
  }
}

vec RunningErrors::errors() const {
  return pooled_ ? all_.errors() : vec(arma::sqrt(variances_ / shares_));
}

}  // namespace blb
