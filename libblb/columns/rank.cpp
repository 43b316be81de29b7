#include "columns/rank.h"

#include "columns/elimination.h"
#include "columns/rank_passes.h"
#include "linalg/triangular.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Normal equations are accurate if this share of each column's squared length is its own: they then
// lose about five of their sixteen digits.
constexpr double kWellConditioned = 1e-5;
// As kWellConditioned, for normal equations that keep half of their digits.
constexpr double kUsableConditioning = 1e-8;
// At unit lengths, a smaller part of an aliased column may be rounding that such equations magnify.
constexpr double kSmallestPart = 1e-6;

// X'X cannot tell an aliased column from a nearly aliased one, but one pass can.
bool dropped_are_aliased(const Elimination& found, const vec& lengths, const Reducer& reduce) {
  if (found.dropped.empty()) return true;
  LengthPass pass;
  pass.directions.zeros(lengths.n_elem, found.dropped.size());
  pass.directions.rows(uvec(found.kept)) = -found.combinations();
  for (uword k = 0; k < found.dropped.size(); ++k) pass.directions(found.dropped[k], k) = 1;
  pass.directions.each_col() /= lengths;
  Totals totals = reduce(pass);
  return pass.squares(totals).max() < square(kAliasTolerance);
}

// `triangle` is that of the kept columns at unit length, in Block order.
void condition(Basis& basis, const mat& triangle, const vec& lengths) {
  const vec pivots = arma::square(triangle.diag());
  if (arma::any(pivots.tail(basis.size() - basis.dense) < kUsableConditioning)) {
    basis.dense = basis.size();
  }
  if (arma::all(pivots.head(basis.dense) > kWellConditioned)) return;
  basis.upper = triangle(0, 0, arma::size(basis.dense, basis.dense));
  basis.upper.each_row() %= lengths(basis.kept.head(basis.dense)).t();
}

}  // namespace

Basis nonzero_columns(const Schema& schema, const vec& squared_lengths) {
  if (!squared_lengths.is_finite())
    fail(Fault::kNumeric, "a column is too large to square: rescale it");
  return {schema, arma::find(squared_lengths > 0)};
}

ColumnRank find_rank(const Schema& schema, const mat& gram, const vec& penalty, double rows,
                     const Reducer& reduce, const Shortcuts& shortcuts) {
  ColumnRank rank{nonzero_columns(schema, penalty + gram.diag()), {}};
  Basis& basis = rank.basis;
  if (basis.size() == 0) return rank;

  vec lengths = arma::sqrt(penalty + gram.diag());
  lengths.replace(0, 1);
  const mat scaled = (gram + arma::diagmat(penalty)) / (lengths * lengths.t());
  mat triangle;
  if (arma::chol(triangle, scaled(basis.kept, basis.kept)) &&
      square(triangle.diag().min()) > kUsableConditioning && shortcuts.take(Shortcut::kGramRank)) {
    condition(basis, triangle, lengths);
    return rank;
  }

  const uvec sequence = basis.kept(arma::sort_index(basis.entries));
  const bool penalised = arma::any(penalty > 0);
  Elimination found = eliminate_gram(scaled, sequence);
  const bool confirmed =
      !penalised && !passes_are_cheap(schema, rows) &&
      shortcuts.take(found.dropped.empty() ? Shortcut::kGramRank : Shortcut::kAliasCheck) &&
      dropped_are_aliased(found, lengths, reduce);
  if (!confirmed) {
    mat stacked = reduce(QrPass()).triangle();
    if (penalised) stacked = arma::join_cols(stacked, arma::diagmat(arma::sqrt(penalty)));
    found = eliminate_triangle(stacked.each_row() / lengths.t(), sequence);
  }
  basis = Basis(schema, arma::sort(uvec(found.kept)));
  condition(basis, qr_triangle(found.factor.cols(basis.kept)), lengths);
  if (!found.dropped.empty()) {
    const uvec used = arma::find(arma::max(arma::abs(found.combinations()), 1) > kSmallestPart);
    rank.collinear = basis.position(uvec(found.kept)(used));
  }
  return rank;
}

}  // namespace blb
