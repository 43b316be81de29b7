#include "panels/fitting/swept_rows.h"

#include "estimators/glm/family.h"
#include "linalg/products.h"
#include "platform/parallel.h"

namespace blb {
namespace {

constexpr uword kMostSlices = 16;

// Calls `use(width, first)` on runs of the columns, where `width` is a constant of at most 4.
template <class Use>
void for_runs_of_columns(uword columns, const Use& use) {
  uword first = 0;
  for (; first + 4 <= columns; first += 4) use(std::integral_constant<uword, 4>(), first);
  if (columns - first == 3) use(std::integral_constant<uword, 3>(), first);
  if (columns - first == 2) use(std::integral_constant<uword, 2>(), first);
  if (columns - first == 1) use(std::integral_constant<uword, 1>(), first);
}

void locate(const PanelRows& rows, const AbsorbedFactors& codes, uword first, SweptRows& fitted) {
  const uword size = fitted.size();
  fitted.levels.set_size(size, codes.size());
  for (size_t k = 0; k < codes.size(); ++k) {
    const int32_t* own = codes[k].codes + first;
    uint32_t* levels = fitted.levels.colptr(k);
    const uint32_t shift =
        static_cast<uint32_t>(rows.first_level(k)) - static_cast<uint32_t>(codes[k].first_code);
    for (uword i = 0; i < size; ++i) levels[i] = static_cast<uint32_t>(own[i]) + shift;
  }
}

void fit_rows(const CountedPanel& data, const PanelFit& at, mat& scratch, SweptRows& rows) {
  const Panel& panel = data.panel;
  Block& block = rows.block;
  const uword size = at.columns.size();
  if (panel.swapped) block.cluster.swap(block.crossed_cluster);
  block.in_order(panel.rows.schema().order, rows.x);
  if (rows.x.n_cols > panel.model.columns) rows.x.shed_cols(panel.model.columns, rows.x.n_cols - 1);
  scratch.set_size(rows.size(), size + 1);
  mat working(scratch.memptr(), rows.size(), size, false, true);
  if (size > 0 && at.columns.plain) working = rows.x;
  if (size > 0 && !at.columns.plain) block_product(rows.x, at.columns.transform, working);
  scratch.col(size) = -block.offset;
  add_from_columns(at.effects, rows.levels, -1, scratch);
  rows.swept = working;
  rows.eta = -scratch.col(size);
  for (uword j = 0; j < at.parameters.n_elem; ++j) rows.eta += at.parameters[j] * rows.swept.col(j);
  if (!data.counts.is_empty()) {
    const Positions clusters = rows.clusters(panel);
    for (uword i = 0; i < rows.size(); ++i) block.weight[i] *= data.counts[clusters[i]];
  }
  if (panel.dropped_rows() == 0 || kernels().all_finite(rows.size(), scratch.colptr(size))) return;
  for (uword i = 0; i < rows.size(); ++i) {
    if (!std::isnan(scratch.at(i, size))) continue;
    block.weight[i] = 0;
    rows.eta[i] = 1;
  }
}

}  // namespace

void add_to_columns(const mat& values, const Positions& positions, mat& sums) {
  const uword rows = values.n_rows;
  const uword stride = sums.n_rows;
  for_runs_of_columns(values.n_cols, [&](auto width, uword first) {
    const double* from = values.colptr(first);
    double* to = sums.memptr() + first;
    for (uword k = 0; k < positions.n_cols; ++k) {
      const uint32_t* at = positions.colptr(k);
      for (uword i = 0; i < rows; ++i) {
        double* own = to + at[i] * stride;
#pragma GCC unroll 4
        for (uword j = 0; j < decltype(width)::value; ++j) own[j] += from[j * rows + i];
      }
    }
  });
}

void add_from_columns(const mat& table, const Positions& positions, double sign, mat& values) {
  const uword rows = values.n_rows;
  const uword stride = table.n_rows;
  for_runs_of_columns(values.n_cols, [&](auto width, uword first) {
    const double* from = table.memptr() + first;
    double* to = values.colptr(first);
    for (uword k = 0; k < positions.n_cols; ++k) {
      const uint32_t* at = positions.colptr(k);
      for (uword i = 0; i < rows; ++i) {
        const double* own = from + at[i] * stride;
#pragma GCC unroll 4
        for (uword j = 0; j < decltype(width)::value; ++j) to[j * rows + i] += sign * own[j];
      }
    }
  });
}

Positions SweptRows::clusters(const Panel& panel) const {
  Positions found(size(), 1, arma::fill::none);
  for (uword i = 0; i < size(); ++i)
    found[i] = static_cast<uint32_t>(panel.clusters.find(block.cluster[i]).value_or(0));
  return found;
}

void SweptRows::evaluate(const GlmSpec& spec, bool observed, bool with_deviance) {
  for (vec* terms : {&residual, &score, &curvature, &fisher}) terms->set_size(size());
  sums = kernels().evaluate(
      likelihood_of(spec), size(), block.response.memptr(), block.weight.memptr(), eta.memptr(),
      {residual.memptr(), score.memptr(), curvature.memptr(), fisher.memptr()}, with_deviance);
  if (!observed) curvature = fisher;
}

Totals scan_panel(const CountedPanel& data, const PanelFit& at, const PanelPass& pass) {
  const PanelRows& rows = data.panel.rows;
  // Each slice has sums of its own, so it must have several rows for each.
  const uword affordable = 2 * (rows.rows() / (8 * pass.summed_values + 2 * kPageRows));
  const uword slices = std::min(rows.pages(), std::clamp<uword>(affordable, 2, kMostSlices));
  std::vector<Totals> totals(slices);
  parallel_for(slices, data.threads, data.monitor, [&](size_t slice) {
    PanelRows::Reader reader(rows);
    SweptRows fitted;
    mat scratch;
    Spool<double>::Page buffer;
    for (uword page = slice * rows.pages() / slices; page < (slice + 1) * rows.pages() / slices;
         ++page) {
      double* kept = pass.curvatures != nullptr
                         ? pass.curvatures->open(page, buffer, rows.rows_in(page))
                         : nullptr;
      for (uword first = 0; first < rows.rows_in(page); first += kBlockRows) {
        data.monitor.check();
        reader.load(page, first, fitted.block);
        locate(rows, reader.codes(page), first, fitted);
        fit_rows(data, at, scratch, fitted);
        fitted.evaluate(data.panel.model.spec, at.observed, pass.with_deviance);
        pass.add(fitted, totals[slice]);
        if (kept != nullptr) std::copy_n(fitted.curvature.memptr(), fitted.size(), kept + first);
      }
      if (kept != nullptr) pass.curvatures->close(page, kept);
    }
  });
  for (uword slice = 1; slice < slices; ++slice)
    totals.front().merge(std::exchange(totals[slice], {}));
  return std::move(totals.front());
}

}  // namespace blb
