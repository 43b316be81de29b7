#include "panels/influence.h"

#include "linalg/cholesky.h"
#include "linalg/products.h"

namespace blb {
namespace {

class RowInfluence {
 public:
  RowInfluence(const CountedPanel& data, const PanelFit& fit, const Tangents& others)
      : others_(others) {
    // Only rows that the effects separate would need more steps, and they have no scores.
    constexpr Nearness kNearness{1e-8, 0, 0, 0, 500};
    const WorkingColumns& columns = fit.columns;
    const mat projection = fit.equations().projection;
    const mat outputs =
        fit.inverse *
        arma::join_cols(columns.to_coefficients(data.panel.model), others.gradients).t();
    direct_ = projection * outputs;
    gram_inverse_ = Cholesky(fit.gram, fit.gram.diag()).inverse();
    if (!others.values.is_empty())
      of_levels_ = fit.levels->solve(others.by_level, kNearness, data.threads, data.monitor).t();
    if (!columns.instruments || columns.instruments->n_elem <= columns.parameters) return;
    // With more instruments than are needed, a row also moves the estimate through the first stage.
    const uvec& z = *columns.instruments;
    through_first_ = (arma::eye(arma::size(projection)) - projection) * outputs;
    predicted_.zeros(columns.size());
    predicted_(z) = Cholesky(fit.gram(z, z), vec(fit.gram.diag())(z)).solve(fit.product(z));
  }

  uword outputs() const { return direct_.n_cols; }

  // Rows x outputs, and then their leverages.
  mat of(SweptRows& rows) const {
    const uword count = rows.size();
    mat found(count, outputs() + 1, arma::fill::none);
    mat moves(found.memptr(), count, outputs(), false, true);
    block_product(rows.swept, direct_, moves);
    mat of_others(found.colptr(outputs() - of_levels_.n_rows), count, of_levels_.n_rows, false,
                  true);
    add_from_columns(of_levels_, rows.levels, 1, of_others);
    for (uword j = 0; j < outputs(); ++j)
      kernels().multiply(count, moves.colptr(j), rows.score.memptr(), moves.colptr(j));
    if (!predicted_.is_empty())
      moves += (rows.swept * through_first_).eval().each_col() %
               (rows.curvature % (rows.swept * predicted_));
    if (others_.direct) of_others += others_.direct(rows);
    mat solved(arma::size(rows.swept), arma::fill::none);
    block_product(rows.swept, gram_inverse_, solved);
    found.tail_cols(1) = rows.curvature % arma::sum(solved % rows.swept, 1);
    return found;
  }

 private:
  const Tangents& others_;
  mat direct_;     // working columns x outputs, for a unit of a row's score
  mat of_levels_;  // what its levels add to that, for the others
  mat gram_inverse_;
  mat through_first_;
  vec predicted_;
};

}  // namespace

PanelInfluence cluster_influence(const CountedPanel& data, const PanelFit& fit,
                                 const Tangents& others) {
  const Panel& panel = data.panel;
  const RowInfluence influence(data, fit, others);
  const uword outputs = influence.outputs();
  const uword clusters = panel.cluster_count();
  const bool two_way = panel.rows.schema().two_way && data.counts.is_empty();
  const TwoWaySums ways(outputs, static_cast<int64_t>(panel.rows.rows()));
  const auto add = [&](SweptRows& rows, Totals& totals) {
    const mat values = influence.of(rows);
    add_to_columns(values, rows.clusters(panel), totals.sum(0, outputs + 1, clusters));
    totals.sum(1, 3) += vec{rows.sums.deviance, rows.sums.pearson, rows.sums.fisher_eta2};
    if (two_way) ways.add(rows.block, values.head_cols(outputs), totals);
  };
  Totals totals =
      scan_panel(data, fit, {add, (outputs + 1) * (clusters + (two_way ? ways.buckets : 0)), true});
  mat& sums = totals.sum(0, outputs + 1, clusters);
  const mat& scalars = totals.sum(1, 3);
  const uword coefficients = panel.model.coefficients();
  PanelInfluence found;
  found.coefficients = sums.head_rows(coefficients);
  found.others = sums.head_rows(outputs).eval().tail_rows(outputs - coefficients);
  found.leverages = sums.tail_rows(1).t();
  found.deviance = scalars[0];
  found.pearson = scalars[1];
  const bool exact = found.pearson <= kRoundedShare * scalars[2];
  if (exact) found.coefficients.zeros();
  if (two_way) found.two_way.emplace(ways, totals, arma::eye(outputs, outputs) * (exact ? 0 : 1));
  return found;
}

}  // namespace blb
