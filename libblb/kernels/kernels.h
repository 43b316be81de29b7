// The inner loops, compiled once for each instruction set and chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace blb {

// The most rows for a kernel that works on a block. Whole tiles fill it on every instruction set,
// and columns this far apart do not compete for the same cache sets.
constexpr size_t kKernelRows = 240;

// Part of a column-major matrix.
template <class Scalar>
struct ColumnsOf {
  const Scalar* first;
  size_t count;
  size_t stride;
};
using Columns = ColumnsOf<double>;
using SingleColumns = ColumnsOf<float>;

enum class Variance : uint8_t { kConstant, kBinomial, kMean, kSquare, kCube, kNegativeBinomial };

enum class Link : uint8_t {
  kIdentity,
  kLog,
  kLogit,
  kProbit,
  kCauchit,
  kCloglog,
  kSqrt,
  kInverse,
  kInverseSquare
};

struct Likelihood {
  Variance variance = Variance::kConstant;
  Link link = Link::kIdentity;
  double theta = 1;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.variance, self.link, self.theta);
  }
};

// Per-row outputs. All but `residual` carry the row's weight. A row whose mean is outside the
// family's range gets a NaN score and deviance, unless its weight is zero.
struct RowTerms {
  double* residual;   // y - mu
  double* score;      // minus half the deviance's derivative in eta
  double* curvature;  // half its second derivative
  double* fisher;     // the expected curvature
};

// Rows, with their terms at the linear predictor that resamples move from.
struct CentredRows {
  const double* y;
  const double* weight;
  const double* eta;
  const double* residual;
  const double* score;
  const double* fisher;
};

struct RowSums {
  double deviance;
  double pearson;
  double fisher;
  double fisher_eta2;  // the sum of fisher * eta^2, which sets the size of rounding errors
};

// Sixteen xoshiro128++ generators side by side, whatever the vector width, so that every
// instruction set draws the same counts.
constexpr size_t kGeneratorLanes = 16;
using LaneState = std::array<uint32_t, 4 * kGeneratorLanes>;

// Walker's alias table over first, first + 1, ..., packed for one load a draw: the low bits of an
// entry are the alias, and the high bits the threshold for keeping the cell.
struct AliasTable {
  std::vector<uint32_t> entries;  // a power of two of them
  double first = 0;
};

// Cheap, and one-to-one in each argument, so a change in any one word changes the hash.
constexpr unsigned kFoldRotation = 23;
constexpr uint64_t fold_word(uint64_t hash, uint64_t word) {
  return (hash << kFoldRotation | hash >> (64 - kFoldRotation)) + word;
}

struct Kernels {
  const char* name;

  RowSums (*evaluate)(const Likelihood& likelihood, size_t n, const double* y, const double* weight,
                      const double* eta, const RowTerms& out, bool with_deviance);
  // values[i] = count[i] * (the score of row i at eta[i] + values[i], less that at eta[i])
  void (*score_changes)(const Likelihood& likelihood, size_t n, const CentredRows& rows,
                        const double* count, double* values);
  // The inverse of the link, and its first two derivatives. Any of the three may be null, or `eta`.
  void (*inverse_link)(Link link, size_t n, const double* eta, double* mu, double* slope,
                       double* bend);
  // Returns the sum of the n draws.
  double (*draw_counts)(const AliasTable& table, LaneState& state, size_t n, double* counts);

  // out = left * right, where `left` has n rows.
  void (*product)(size_t n, const Columns& left, const Columns& right, double* out);
  // out += left' diag(weight) right, for n rows. `weight` may be null. Of a matrix with itself,
  // only the upper triangle is right.
  void (*add_cross_product)(size_t n, const Columns& left, const double* weight,
                            const Columns& right, double* out, size_t out_stride);

  // out += a * (the first row of `right`), where `a` is a column of n, a multiple of 8
  void (*add_outer_product)(size_t n, const double* a, const Columns& right, double* out);

  void (*multiply)(size_t n, const double* a, const double* b, double* out);      // out = a b
  void (*multiply_add)(size_t n, const double* a, const double* b, double* out);  // out += a b
  // out = max(out, |scale * a|)
  void (*raise_to_scaled)(size_t n, const double* a, double scale, double* out);
  // Adds the sums of weight * (factor * a)^k, for k = 1 to 4, to sums[k - 1].
  void (*add_moments)(size_t n, const double* a, const double* factor, const double* weight,
                      double* sums);
  // The sum of weight * a^2.
  double (*sum_of_squares)(size_t n, const double* a, const double* weight);
  bool (*all_finite)(size_t n, const double* a);
  // hashes = fold_word(hashes, the bits of a column), for each column of n rows in turn. Writes
  // whole vectors, so `hashes` has kKernelRows.
  void (*fold)(size_t n, const Columns& columns, uint64_t* hashes);

  // Every column of floats that stands for rows has kKernelRows, and zeros after the last row.
  // to = from * diag(scales)
  void (*narrow)(size_t n, const Columns& from, const double* scales, float* to);
  // out += left * right
  void (*add_single_product)(const SingleColumns& left, const SingleColumns& right, float* out);
  // out += left' right
  void (*add_single_cross_product)(const SingleColumns& left, const SingleColumns& right,
                                   double* out, size_t out_stride);
  // As score_changes(), where `damping` is the mean under the logit link and 0 under the log link.
  // Returns false, and spoils `values`, unless all of them were between -1 and 1.
  bool (*single_score_changes)(size_t n, const float* damping, const float* fisher,
                               const double* count, float* values);
};

// The fastest set that this processor runs.
const Kernels& kernels();
// Every set that it runs, from the portable one to the fastest.
std::vector<const Kernels*> supported_kernels();

const Kernels& portable_kernels();
#if defined(__x86_64__)
const Kernels& avx2_kernels();
const Kernels& avx512_kernels();
#endif

// Chebyshev coefficients of log(Phi(-z) / t) + z^2 / 2, where t = 3 / (3 + z) and 0 <= z <= 36,
// in the variable that maps that range of t to [-1, 1].
constexpr double kNormalTailLimit = 36;
constexpr double kNormalTailLowestT = 3 / (3 + kNormalTailLimit);
using NormalTailSeries = std::array<double, 24>;
const NormalTailSeries& normal_tail_series();

}  // namespace blb
