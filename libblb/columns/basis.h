#pragma once

#include <optional>

#include "data/block.h"
#include "data/schema.h"
#include "linalg/cholesky.h"
#include "support/failure.h"

namespace blb {

// The coordinates that a regression is solved in: the columns that are not aliased, with the
// leading ones made orthogonal if they are ill-conditioned. Their coefficients are called
// parameters.
struct Basis {
  uvec kept;        // Block columns, ascending
  uvec position;    // of each Block column in `kept`; size() if it is aliased
  uvec entries;     // the model-matrix column of each kept one
  uword dense = 0;  // working columns held densely
  mat upper;        // the leading working columns are the kept ones over this
  std::optional<uword> intercept;

  Basis() = default;
  Basis(const Schema& schema, uvec kept_columns);
  // Of columns that are in order and have no intercept, of which the first `dense_columns` are
  // dense.
  Basis(uword columns, uword dense_columns, uvec kept_columns);

  uword size() const { return kept.n_elem; }
  bool changes_nothing() const { return size() == position.n_elem && upper.is_empty(); }

  // Gives `raw` itself or `scratch`.
  const Block& apply(const Block& raw, Block& scratch) const;
  void apply(Blocks& blocks) const;
  // Between parameters and the coefficients of the kept columns.
  mat coefficients(mat parameters) const;
  vec parameters_for(vec coefficients) const;
  // A covariance of parameters as that of the coefficients.
  mat covariance(const mat& of_parameters) const;
  // Puts rows for the kept columns in model-matrix order, with NaN for the others.
  mat scatter(const mat& values) const;
  Failures scatter(const Failures& failures) const;

  // The kept columns whose coefficients a singular Hessian leaves undetermined.
  uvec undetermined(const Cholesky& hessian) const;
  // The same from its null space, and the scale() of its factor.
  uvec undetermined(mat lost, const vec& scale) const;

  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.kept, self.position, self.entries, self.dense, self.upper, self.intercept);
  }
};

}  // namespace blb
