#include "panels/cells.h"

#include "linalg/products.h"
#include "support/hash.h"

namespace blb {
namespace {

constexpr uword kRowsForEachCell = 8;
// A cell has these, then the number of each of its levels, and then the weighted sums of the
// working columns and residual.
enum CellSum : uint8_t { kCellRows, kCellWeight, kCellCluster, kCellLevels };

// Gives the cells as label sums, and the products of those columns in each cluster as a sum.
Totals sum_cells(const CountedPanel& data, const PanelFit& fit, const LabelSums& empty) {
  const Panel& panel = data.panel;
  const uword width = fit.columns.size() + 1;
  const auto add = [&](SweptRows& rows, Totals& totals) {
    LabelSums& cells = totals.label_sums(0, empty);
    if (cells.overflowed()) return;
    mat& products = totals.sum(0, width * width, panel.cluster_count());
    const mat by_row = arma::join_rows(rows.swept, rows.score / rows.curvature).t();
    const Positions clusters = rows.clusters(panel);
    for (uword i = 0; i < rows.size(); ++i) {
      const double weight = rows.curvature[i];
      if (!(weight > 0)) continue;
      uint64_t key = clusters[i];
      for (uword k = 0; k < rows.levels.n_cols; ++k) key = combine(key, rows.levels.at(i, k));
      double* cell = cells[static_cast<int64_t>(key)];
      if (cell == nullptr) return;
      ++*cell++;
      *cell++ += weight;
      *cell++ += clusters[i];
      for (uword k = 0; k < rows.levels.n_cols; ++k)
        *cell++ += rows.levels.at(i, k) - static_cast<double>(panel.rows.first_level(k));
      const double* x = by_row.colptr(i);
      for (uword j = 0; j < width; ++j) {
        cell[j] += weight * x[j];
        for (uword k = 0; k <= j; ++k)
          products.at(j * width + k, clusters[i]) += weight * x[j] * x[k];
      }
    }
  };
  return scan_panel(data, fit, {add, panel.rows.rows()});
}

}  // namespace

// Each cell becomes a row of its means. What varies within a cluster's cells becomes pairs of rows
// on either side of the mean of one.
std::unique_ptr<CellPanel> CellPanel::of(const CountedPanel& data, const PanelFit& fit,
                                         Context& context) {
  const Panel& panel = data.panel;
  const uword width = fit.columns.size() + 1;
  const uword most = panel.rows.rows() / kRowsForEachCell;
  if (std::max(panel.rows.levels(), 2 * width * panel.cluster_count()) > most) return nullptr;
  const uword first_sum = kCellLevels + panel.nested.size();
  const LabelSums empty(first_sum + width, most);
  Totals totals = sum_cells(data, fit, empty);
  const LabelSums& cells = totals.label_sums(0, empty);
  if (cells.overflowed()) return nullptr;
  mat& products = totals.sum(0, width * width, panel.cluster_count());

  auto small = std::make_unique<CellPanel>();
  small->codes_.resize(panel.nested.size());
  const auto mean_of = [&](const double* cell) -> vec {
    return vec(cell + first_sum, width) / cell[kCellWeight];
  };
  std::vector<const double*> heaviest(panel.cluster_count());
  for (uword k = 0; k < cells.size(); ++k) {
    const double* cell = cells.sums(k);
    const auto g = static_cast<uword>(cell[kCellCluster] / cell[kCellRows]);
    products.col(g) -= cell[kCellWeight] * arma::vectorise(mean_of(cell) * mean_of(cell).t());
    if (heaviest[g] == nullptr || cell[kCellWeight] > heaviest[g][kCellWeight])
      std::swap(cell, heaviest[g]);
    if (cell != nullptr) small->add_row(cell, cell[kCellWeight], mean_of(cell));
  }
  for (uword g = 0; g < heaviest.size(); ++g) {
    const double* cell = heaviest[g];
    if (cell == nullptr) return nullptr;
    const mat within = arma::symmatu(arma::reshape(products.col(g), width, width));
    const vec scales = arma::sqrt(arma::join_cols(fit.gram.diag(), vec{fit.deviance}));
    vec variances;
    mat axes;
    if (!arma::eig_sym(variances, axes, mat(within / (scales * scales.t())))) return nullptr;
    const double weight = cell[kCellWeight] / static_cast<double>(2 * width);
    for (uword j = 0; j < width; ++j) {
      const vec step = axes.col(j) % scales * std::sqrt(std::max(0.0, variances[j]) / (2 * weight));
      small->add_row(cell, weight, mean_of(cell) + step);
      small->add_row(cell, weight, mean_of(cell) - step);
    }
  }
  small->finish(panel, fit, context);
  const uvec& kept = small->fit_.columns.kept;
  if (kept.n_elem != fit.columns.size() || arma::any(kept != fit.columns.kept)) return nullptr;
  return small;
}

void CellPanel::add_row(const double* cell, double weight, const vec& values) {
  working_.insert(working_.end(), values.begin(), values.end());
  weights_.push_back(weight);
  clusters_.push_back(std::llround(cell[kCellCluster] / cell[kCellRows]));
  for (size_t k = 0; k < codes_.size(); ++k)
    codes_[k].push_back(static_cast<int32_t>(cell[kCellLevels + k] / cell[kCellRows]));
}

void CellPanel::finish(const Panel& whole, const PanelFit& fit, Context& context) {
  const mat working = mat(working_.data(), fit.columns.size() + 1, weights_.size()).t();
  columns_ = working.head_cols(fit.columns.size()) * fit.columns.composition;
  response_ = working.tail_cols(1) + working.head_cols(fit.parameters.n_elem) * fit.parameters;
  const auto rows = static_cast<int64_t>(weights_.size());
  Table& table = table_.emplace(rows);
  table.add(Term(Variable::matrix(columns_.memptr(), columns_.n_cols, 1, rows)));
  table.set_values(Role::kResponse, response_.memptr(), nullptr);
  table.set_values(Role::kWeight, weights_.data(), nullptr);
  table.set_clusters(clusters_.data());
  for (size_t k = 0; k < codes_.size(); ++k)
    table.absorb({codes_[k].data(), 0, whole.rows.factors()[k].levels, ""});
  PanelModel linear = whole.model;
  linear.spec = {};
  linear.spec.ridge = whole.model.spec.ridge;
  const Panel& small = panel_.emplace(rows_.emplace(&table, table, context), linear, context);
  fit_ = fit_panel({small, context.monitor, 1});
}

}  // namespace blb
