#pragma once

#include "columns/basis.h"
#include "estimation/cluster_sums.h"

namespace blb {

// Summed scores and then their Jacobian, in one column. Of a symmetric one it has the upper
// triangle, without the pairs of sparse columns that no row has together.
struct PackedTerms {
  uword size = 0;
  uword dense = 0;
  bool symmetric = false;
  uvec pairs;  // the others, by their positions in the matrix, ascending

  PackedTerms() = default;
  explicit PackedTerms(uword scores) : size(scores), dense(scores) {}
  // Symmetric. `used` is not zero wherever a row has both columns.
  PackedTerms(const Basis& basis, const mat& used);

  uword width() const { return symmetric ? first_pair() + pairs.n_elem : size + size * size; }

  // For symmetric ones: adds each row's score times x, and its curvature times x x'.
  void add(const Block& block, const vec& score, const vec& curvature,
           const RowTargets& targets) const;
  vec scores(const double* terms) const { return {terms, size}; }
  mat jacobian(const double* terms) const;
  // Each column's scores less its Jacobian times `step`.
  mat scores_after(const mat& terms, const vec& step) const;

  void validate(const Basis& basis) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.size, self.dense, self.symmetric, self.pairs);
  }

 private:
  // A sparse column has its products with the dense ones, and then its square.
  uword first_of(uword sparse) const {
    return size + dense * (dense + 1) / 2 + (sparse - dense) * (dense + 1);
  }
  uword first_pair() const { return first_of(size); }
  // Calls `use(i, j)` for each of the Jacobian's values in turn.
  template <class Use>
  void for_each_cell(const Use& use) const;
};

}  // namespace blb
