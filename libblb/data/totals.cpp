#include "data/totals.h"

#include "linalg/triangular.h"
#include "support/error.h"

namespace blb {

mat& Totals::sum(size_t slot, uword rows, uword columns) {
  if (sums_.size() <= slot) sums_.resize(slot + 1);
  mat& total = sums_[slot];
  if (total.is_empty()) total.zeros(rows, columns);
  require_intact(total.n_rows == rows && total.n_cols == columns);
  return total;
}

LabelSums& Totals::label_sums(size_t slot, const LabelSums& empty) {
  if (label_sums_.size() <= slot) label_sums_.resize(slot + 1);
  LabelSums& total = label_sums_[slot];
  if (total.width() == 0) total = empty;
  require_intact(total.width() == empty.width());
  return total;
}

std::vector<double>& Totals::gathered(size_t slot) {
  if (gathered_.size() <= slot) gathered_.resize(slot + 1);
  return gathered_[slot];
}

Totals& Totals::part(size_t index) {
  if (parts_.size() <= index) parts_.resize(index + 1);
  return parts_[index];
}

void Totals::stack(const mat& rows) {
  if (rows.is_empty()) return;
  require_intact(triangle_.is_empty() || triangle_.n_cols == rows.n_cols);
  triangle_ = qr_triangle(triangle_.is_empty() ? rows : arma::join_cols(triangle_, rows));
}

void Totals::merge(const Totals& other) {
  for (size_t slot = 0; slot < other.sums_.size(); ++slot) {
    const mat& part = other.sums_[slot];
    if (!part.is_empty()) sum(slot, part.n_rows, part.n_cols) += part;
  }
  require_intact(other.triangle_.is_square());
  stack(other.triangle_);
  if (label_sums_.size() < other.label_sums_.size()) label_sums_.resize(other.label_sums_.size());
  for (size_t slot = 0; slot < other.label_sums_.size(); ++slot) {
    const LabelSums& part = other.label_sums_[slot];
    if (label_sums_[slot].width() == 0) {
      label_sums_[slot] = part;
    } else if (part.width() > 0) {
      label_sums_[slot].merge(part);
    }
  }
  for (size_t slot = other.gathered_.size(); slot-- > 0;) {
    std::vector<double>& values = gathered(slot);
    values.insert(values.end(), other.gathered_[slot].begin(), other.gathered_[slot].end());
  }
  for (size_t index = other.parts_.size(); index-- > 0;) part(index).merge(other.parts_[index]);
}

}  // namespace blb
