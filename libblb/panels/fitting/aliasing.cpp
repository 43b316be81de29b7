#include "panels/fitting/aliasing.h"

#include "columns/elimination.h"
#include "linalg/triangular.h"

namespace blb {
namespace {

// Products are known to far less than this share of the squares that a sweep starts from.
constexpr double kDoubtfulShare = 1e-6;
// The square of the rounding in a value, with a margin.
constexpr double kSquaredRounding = 1e-29;

}  // namespace

AliasSearch::AliasSearch(const PanelModel& model, const vec& squares, const vec& centred)
    : model_(model),
      lengths_(arma::sqrt(squares)),
      centred_(arma::clamp(centred, 0, kInfinity)),
      combinations_(model.columns, model.columns, arma::fill::eye),
      aliased_(model.columns, arma::fill::zeros) {}

void AliasSearch::show(PanelFit& fit) const {
  mat& transform = fit.columns.transform;
  transform = combinations_;
  transform.cols(arma::find(aliased_)).zeros();
  fit.columns.plain = transform.is_diagmat() && aliased_.is_zero();
}

uvec AliasSearch::clear_rounding(const vec& squares, PanelFit& fit) {
  const vec rounding = square(kAliasTolerance) * centred_ +
                       kSquaredRounding * arma::square(arma::abs(combinations_).t() * lengths_);
  aliased_ = aliased_ || squares <= rounding;
  uvec cleared = arma::find(aliased_);
  fit.effects.rows(cleared).zeros();
  show(fit);
  return cleared;
}

// A Cholesky factor, built a column at a time from those that are not in doubt.
void AliasSearch::separate_in(const uvec& sequence, const vec& squares, uvec& doubtful,
                              PanelFit& fit) {
  uvec sound;
  mat upper;
  for (const uword j : sequence) {
    if (aliased_[j] != 0 || doubtful[j] != 0) continue;
    const double own = fit.gram(j, j);
    mat along = fit.gram(sound, uvec{j});
    solve_upper_transposed(upper, along);
    const double left = own - arma::dot(along, along);
    // A penalty gives collinear columns a coefficient each.
    if (std::max(left, model_.spec.ridge > 0 ? own : 0) > kDoubtfulShare * squares[j]) {
      if (model_.spec.ridge > 0) continue;
      upper.resize(sound.n_elem + 1, sound.n_elem + 1);
      upper.tail_cols(1) = arma::join_cols(along, vec{std::sqrt(left)});
      sound = arma::join_cols(sound, uvec{j});
      continue;
    }
    doubtful[j] = 1;
    if (own <= kDoubtfulShare * squares[j] || sound.is_empty()) continue;
    solve_upper(upper, along);
    combinations_.col(j) -= combinations_.cols(sound) * along;
    fit.effects.row(j) -= along.t() * fit.effects.rows(sound);
  }
}

bool AliasSearch::separate(const vec& squares, PanelFit& fit) {
  uvec doubtful(model_.columns, arma::fill::zeros);
  uvec exogenous = index_range(0, model_.coefficients());
  if (const auto& instruments = model_.instruments) {
    // No instrument may take in an endogenous column, nor a regressor an excluded one.
    exogenous.shed_rows(instruments->endogenous);
    separate_in(arma::join_cols(exogenous, instruments->endogenous), squares, doubtful, fit);
  }
  separate_in(arma::join_cols(exogenous, index_range(model_.coefficients(), model_.columns)),
              squares, doubtful, fit);
  show(fit);
  return arma::any(doubtful);
}

void AliasSearch::finish(PanelFit& fit) const {
  const uvec kept = arma::find(aliased_ == 0);
  fit.columns = {model_, combinations_, kept};
  if (kept.n_elem < aliased_.n_elem) fit.effects.shed_rows(arma::find(aliased_));
  fit.gram = fit.gram(kept, kept).eval();
  fit.product = fit.product(kept).eval();
  fit.parameters.zeros(fit.columns.parameters);
  for (uword j = 0; j < model_.coefficients(); ++j) {
    if (aliased_[j] != 0) fit.failures[j] = Failure::kRankDeficient;
  }
}

}  // namespace blb
