#include "mestimation/packed_terms.h"

namespace blb {
namespace {

// Adds factor * x to `sums`.
inline void add_multiple(uword size, double factor, const double* __restrict x,
                         double* __restrict sums) {
  uword j = 0;
  // In pairs, which the compiler turns into vectors on any processor.
  for (; j + 2 <= size; j += 2) {
    sums[j] += factor * x[j];
    sums[j + 1] += factor * x[j + 1];
  }
  if (j < size) sums[j] += factor * x[j];
}

}  // namespace

PackedTerms::PackedTerms(const Basis& basis, const mat& used)
    : size(basis.size()), dense(basis.dense), symmetric(true) {
  std::vector<uword> found;
  for (uword j = dense; j < size; ++j) {
    for (uword i = dense; i < j; ++i) {
      if (used.at(i, j) != 0) found.push_back(j * size + i);
    }
  }
  pairs = uvec(found);
}

template <class Use>
void PackedTerms::for_each_cell(const Use& use) const {
  for (uword j = 0; j < size; ++j) {
    for (uword i = 0; i < (symmetric ? std::min(j, dense) : size); ++i) use(i, j);
    if (symmetric) use(j, j);
  }
  for (const uword pair : pairs) use(pair % size, pair / size);
}

void PackedTerms::add(const Block& block, const vec& score, const vec& curvature,
                      const RowTargets& targets) const {
  require_intact(symmetric && block.columns == size && block.dense.n_cols == dense);
  const mat rows = block.dense.t();
  for (uword i = 0; i < block.rows(); ++i) {
    const double* x = rows.memptr() + i * dense;
    double* sums = targets[i];
    add_multiple(dense, score[i], x, sums);
    for (uword j = 0, at = size; j < dense; at += ++j)
      add_multiple(j + 1, curvature[i] * x[j], x, sums + at);
    for (uword slot = 0; slot < block.slot_value.n_cols; ++slot) {
      const double value = block.slot_value.at(i, slot);
      const uword column = block.slot_column.at(i, slot);
      if (value == 0) continue;
      require_intact(column >= dense);
      sums[column] += score[i] * value;
      add_multiple(dense, curvature[i] * value, x, sums + first_of(column));
      sums[first_of(column) + dense] += curvature[i] * value * value;
      for (uword other = 0; other < slot; ++other) {
        const uword pair = column * size + block.slot_column.at(i, other);
        const uword* found = std::lower_bound(pairs.begin(), pairs.end(), pair);
        if (found == pairs.end() || *found != pair) continue;
        sums[first_pair() + (found - pairs.begin())] +=
            curvature[i] * value * block.slot_value.at(i, other);
      }
    }
  }
}

mat PackedTerms::jacobian(const double* terms) const {
  mat matrix(size, size, arma::fill::zeros);
  terms += size;
  for_each_cell([&](uword i, uword j) { matrix.at(i, j) = *terms++; });
  return symmetric ? arma::symmatu(matrix) : matrix;
}

mat PackedTerms::scores_after(const mat& terms, const vec& step) const {
  mat after = terms.head_rows(size);
  for (uword k = 0; k < terms.n_cols; ++k) {
    const double* cell = terms.colptr(k) + size;
    double* scores = after.colptr(k);
    for_each_cell([&](uword i, uword j) {
      scores[i] -= *cell * step[j];
      if (symmetric && i != j) scores[j] -= *cell * step[i];
      ++cell;
    });
  }
  return after;
}

void PackedTerms::validate(const Basis& basis) const {
  require_intact(size == basis.size() && dense == basis.dense && arma::all(pairs < size * size) &&
                 (symmetric || pairs.is_empty()));
}

}  // namespace blb
