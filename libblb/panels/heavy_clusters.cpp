#include "panels/heavy_clusters.h"

#include "linalg/products.h"

namespace blb {
namespace {

// Holding the products of a cluster changes a variance by about its leverage.
constexpr double kHeavyLeverage = 0.002;
constexpr uword kMostHeavyValues = uword{1} << 22U;
// Rows times the sets of equations that are solved for the wild bootstrap: a few seconds' work.
constexpr double kMostCouplingWork = 2e8;
constexpr uword kMostCouplingValues = uword{1} << 21U;

// Levels of the crossed factors x (clusters x (working columns and the score)).
mat crossed_sums(const CountedPanel& data, const PanelFit& fit, const uvec& position,
                 uword crossed) {
  const Panel& panel = data.panel;
  const uword width = fit.columns.size() + 1;
  const uword cells = crossed * panel.cluster_count();
  const auto add = [&](SweptRows& rows, Totals& totals) {
    const mat values = arma::join_rows(rows.swept.each_col() % rows.curvature, rows.score);
    const Positions clusters = rows.clusters(panel);
    Positions at(rows.size(), 1);
    for (size_t k = 0; k < panel.nested.size(); ++k) {
      if (panel.nested[k]) continue;
      for (uword i = 0; i < rows.size(); ++i)
        at[i] = static_cast<uint32_t>(position[rows.levels.at(i, k)] * panel.cluster_count() +
                                      clusters[i]);
      add_to_columns(values, at, totals.sum(0, width, cells));
    }
  };
  Totals totals = scan_panel(data, fit, {add, width * cells});
  return arma::reshape(totals.sum(0, width, cells), width * panel.cluster_count(), crossed).t();
}

// Swept columns and scores add up to nothing in a nested level, so only crossed ones pass any on.
void couple(const CountedPanel& data, const PanelFit& fit, const mat& projection,
            ClusterScores& found) {
  const Panel& panel = data.panel;
  uvec levels;
  for (size_t k = 0; k < panel.nested.size(); ++k) {
    const arma::span own = panel.rows.levels_of(k);
    if (!panel.nested[k]) levels = arma::join_cols(levels, index_range(own.a, own.b + 1));
  }
  const uword width = fit.columns.size() + 1;
  const uword sums = width * panel.cluster_count();
  const uword rank = std::min(levels.n_elem, sums);
  found.partial =
      static_cast<double>(rank) * static_cast<double>(panel.rows.rows()) > kMostCouplingWork ||
      std::max(rank * sums, (sums * levels.n_elem + rank * panel.rows.levels()) / 8) >
          kMostCouplingValues;
  if (found.partial) return;
  uvec position(panel.rows.levels(), arma::fill::zeros);
  position(levels) = index_range(0, levels.n_elem);
  mat left = crossed_sums(data, fit, position, levels.n_elem);
  const bool by_level = rank == levels.n_elem;
  mat sides(panel.rows.levels(), rank, arma::fill::zeros);
  sides.rows(levels) = by_level ? mat(arma::eye(rank, rank)) : left;
  constexpr Nearness kNearness{1e-16, 0, 0, 1e-7};
  const mat solved =
      fit.levels->solve(std::move(sides), kNearness, data.threads, data.monitor).rows(levels);
  const mat right = by_level ? mat(solved * left) : mat(left.t() * solved);
  if (!by_level) left.eye(rank, rank);

  const uword parameters = projection.n_cols;
  found.left.set_size(rank * parameters, panel.cluster_count());
  found.right.set_size(rank * (parameters + 1), panel.cluster_count());
  for (uword g = 0; g < panel.cluster_count(); ++g) {
    const uword first = g * width;
    found.left.col(g) = arma::vectorise(left.cols(first, first + width - 2) * projection);
    found.right.col(g) = arma::join_cols(arma::vectorise(right.cols(first, first + parameters - 1)),
                                         right.col(first + width - 1));
  }
}

}  // namespace

HeavyClusters::HeavyClusters(const CountedPanel& data, const PanelFit& fit, const vec& leverages,
                             bool all) {
  const uword size = fit.columns.size();
  const uword width = size * (size + 1);
  const uword room = kMostHeavyValues / width;
  clusters =
      arma::find(leverages >= (all && leverages.n_elem <= room ? -kInfinity : kHeavyLeverage));
  if (clusters.n_elem > room)
    clusters = arma::sort(uvec(arma::stable_sort_index(leverages, "descend")).head(room));
  vec light = leverages;
  light(clusters).zeros();
  largest_light = light.max();
  if (clusters.is_empty()) return;

  // The last place is for all that are light.
  const uword count = clusters.n_elem;
  std::vector<uint32_t> place(leverages.n_elem, static_cast<uint32_t>(count));
  for (uword k = 0; k < count; ++k) place[clusters[k]] = static_cast<uint32_t>(k);
  const auto add = [&](SweptRows& rows, Totals& totals) {
    mat& own = totals.sum(0, width, count + 1);
    const Positions at = rows.clusters(data.panel);
    const mat by_row = rows.swept.t();
    for (uword i = 0; i < rows.size(); ++i) {
      const double* x = by_row.colptr(i);
      double* target = own.colptr(place[at[i]]);
      for (uword j = 0; j <= size; ++j, target += size) {
        const double factor = j < size ? rows.curvature[i] * x[j] : rows.score[i];
        for (uword k = 0; k < std::min(size, j + 1); ++k) target[k] += factor * x[k];
      }
    }
  };
  sums = std::move(scan_panel(data, fit, {add, width * count}).sum(0, width, count + 1));
  for (uword k = 0; k <= count; ++k) {
    mat gram(sums.colptr(k), size, size, false, true);
    gram = arma::symmatu(gram);
  }
  total = arma::sum(sums, 1);
  sums.shed_col(count);
}

vec HeavyClusters::concentration(const Panel& panel, const PanelFit& fit) const {
  const uword size = fit.columns.size();
  const mat directions = fit.directions(panel.model);
  const auto information = [&](const mat& gram) -> vec {
    return arma::sum(directions % (gram * directions)).t();
  };
  vec squares(directions.n_cols, arma::fill::zeros);
  for (uword k = 0; k < clusters.n_elem; ++k)
    squares += arma::square(information(mat(sums.colptr(k), size, size)));
  return vec(squares / arma::square(information(fit.gram))).replace(kNaN, 0);
}

ClusterScores panel_cluster_scores(const CountedPanel& data, const PanelFit& fit,
                                   const HeavyClusters& heavy, bool coupled) {
  const uword size = fit.columns.size();
  const mat projection = fit.equations().projection;
  ClusterScores found(fit.columns.to_coefficients(data.panel.model), heavy.clusters.n_elem);
  for (uword j = 0; j < fit.failures.size(); ++j) {
    if (fit.failures[j] != Failure::kNone) found.entries.row(j).fill(kNaN);
  }
  for (uword g = 0; g < heavy.clusters.n_elem; ++g) {
    const mat own = projection.t() * mat(heavy.sums.colptr(g), size, size + 1);
    found.scores.col(g) = own.tail_cols(1);
    found.jacobians.col(g) = arma::vectorise(own.head_cols(projection.n_cols));
  }
  if (coupled) couple(data, fit, projection, found);
  return found;
}

}  // namespace blb
