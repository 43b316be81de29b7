#include "columns/rank.h"

#include "estimators/glm/family.h"
#include "linalg/triangular.h"

namespace blb {
namespace {

// glm() drops a column if less than this share of its length is new.
constexpr double kAliasTolerance = 1e-11;
// The same share, squared: above these, normal equations are accurate, usable, or informative.
constexpr double kWellConditioned = 1e-5;
constexpr double kUsableConditioning = 1e-8;
constexpr double kGramResolution = 1e-10;

// A factor F of the weighted model matrix with unit columns, F'F = X'X, built up in model order.
// Each column holds its parts along the kept columns before it.
struct Elimination {
  explicit Elimination(uword columns) : factor(columns, columns, arma::fill::zeros) {}

  // The combination of kept columns that makes each dropped one.
  mat combinations() const {
    mat parts = factor.submat(index_range(0, kept.size()), uvec(dropped));
    solve_upper(factor.submat(index_range(0, kept.size()), uvec(kept)), parts);
    return parts;
  }

  mat factor;
  std::vector<uword> kept;  // Block columns, in model order
  std::vector<uword> dropped;
};

Elimination eliminate_gram(const mat& gram, const uvec& sequence) {
  Elimination result(gram.n_cols);
  for (const uword column : sequence) {
    double* parts = result.factor.colptr(column);
    double left = gram(column, column);
    for (uword i = 0; i < result.kept.size(); ++i) {
      double* earlier = result.factor.colptr(result.kept[i]);
      const double overlap = arma::dot(vec(earlier, i, false), vec(parts, i, false));
      parts[i] = (gram(result.kept[i], column) - overlap) / earlier[i];
      left -= square(parts[i]);
    }
    if (left > kGramResolution) parts[result.kept.size()] = std::sqrt(left);
    (left > kGramResolution ? result.kept : result.dropped).push_back(column);
  }
  return result;
}

// Gram-Schmidt, twice over, on the columns of a QR triangle.
Elimination eliminate_triangle(const mat& triangle, const uvec& sequence) {
  Elimination result(triangle.n_cols);
  mat orthogonal(triangle.n_rows, triangle.n_cols, arma::fill::zeros);
  for (const uword column : sequence) {
    vec left = triangle.col(column);
    for (int sweep = 0; sweep < 2; ++sweep) {
      const vec parts = orthogonal.t() * left;
      left -= orthogonal * parts;
      result.factor.col(column) += parts;
    }
    const double length = arma::norm(left);
    if (length >= kAliasTolerance) {
      orthogonal.col(result.kept.size()) = left / length;
      result.factor(result.kept.size(), column) = length;
    }
    (length >= kAliasTolerance ? result.kept : result.dropped).push_back(column);
  }
  return result;
}

// X'X cannot tell an aliased column from a nearly aliased one, but one pass can.
bool dropped_are_aliased(const Elimination& found, const vec& lengths, const Reducer& reduce) {
  if (found.dropped.empty()) return true;
  LengthPass pass{mat(lengths.n_elem, found.dropped.size(), arma::fill::zeros)};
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

GlmModel describe(const GlmSpec& spec, const Schema& schema, const GlmSums& data_sums) {
  GlmModel model;
  model.spec = spec;
  model.lbfgs = uses_lbfgs(spec, schema);
  model.fractional = data_sums.fractional;
  model.observations = data_sums.observations;
  model.mean = data_sums.response / data_sums.weight;
  // Tiny weights or rates shrink the bootstrap's standard errors below the model's own.
  model.scale = is_bounded(spec) ? std::min(1.0, data_sums.weight / data_sums.observations) *
                                       (model.mean > 0 ? std::min(1.0, model.mean) : 1)
                                 : data_sums.response_squares / data_sums.observations;
  const bool binary = likelihood_of(spec).variance == Variance::kBinomial &&
                      data_sums.response_squares == data_sums.response;
  if (binary && schema.intercept && model.mean > 0 && model.mean < 1) {
    model.constant_deviance =
        -2 * (data_sums.response * std::log(model.mean) +
              (data_sums.weight - data_sums.response) * std::log1p(-model.mean));
  }
  return model;
}

}  // namespace

bool settles_rank(const GlmSums& data_sums) {
  if (data_sums.thinned_share.is_empty()) return true;
  const vec shrink = arma::sqrt(data_sums.thinned_share / data_sums.gram.diag());
  const mat least = data_sums.gram % (shrink * shrink.t());
  mat triangle;
  return least.is_finite() && arma::chol(triangle, least) &&
         square(triangle.diag().min()) > kWellConditioned;
}

bool is_small(const Schema& schema, const GlmSums& data_sums) {
  return data_sums.observations * square(static_cast<double>(schema.columns()) + 10) <= 4e6;
}

ModelChoice choose_model(const GlmSpec& spec, const Schema& schema, const GlmSums& data_sums,
                         const Reducer& reduce) {
  ModelChoice choice{describe(spec, schema, data_sums), {}};
  Basis& basis = choice.model.basis;
  vec ridge = filled(schema.columns(), spec.ridge);
  if (schema.intercept) ridge[*schema.intercept] = 0;
  vec lengths =
      arma::sqrt(ridge + (choice.model.lbfgs ? data_sums.gram : mat(data_sums.gram.diag())));
  if (!data_sums.gram.is_finite())
    fail(Fault::kNumeric, "a column is too large to square: rescale it");
  basis = Basis(schema, arma::find(lengths > 0));
  if (choice.model.lbfgs || basis.size() == 0) return choice;

  lengths.replace(0, 1);
  const mat gram = (data_sums.gram + arma::diagmat(ridge)) / (lengths * lengths.t());
  mat triangle;
  if (arma::chol(triangle, gram(basis.kept, basis.kept)) &&
      square(triangle.diag().min()) > kUsableConditioning) {
    condition(basis, triangle, lengths);
    return choice;
  }

  const uvec sequence = basis.kept(arma::sort_index(basis.entries));
  Elimination found = eliminate_gram(gram, sequence);
  if (spec.ridge > 0 || is_small(schema, data_sums) ||
      !dropped_are_aliased(found, lengths, reduce)) {
    mat rows = reduce(QrPass{}).triangle();
    if (spec.ridge > 0) rows = arma::join_cols(rows, arma::diagmat(arma::sqrt(ridge)));
    found = eliminate_triangle(rows.each_row() / lengths.t(), sequence);
  }
  basis = Basis(schema, arma::sort(uvec(found.kept)));
  condition(basis, qr_triangle(found.factor.cols(basis.kept)), lengths);
  if (!found.dropped.empty()) {
    const uvec used = arma::find(arma::max(arma::abs(found.combinations()), 1) > 1e-6);
    choice.collinear = basis.position(uvec(found.kept)(used));
  }
  return choice;
}

}  // namespace blb
