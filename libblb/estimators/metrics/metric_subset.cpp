#include "estimators/metrics/metric_subset.h"

namespace blb {
namespace {

class MetricSubset : public SubsetFit {
 public:
  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(entries_, counts.n_cols), {}, {}};
    mat table;
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      for (uword j = 0; j < entries_; ++j) {
        fill_table(j, counts.unsafe_col(k), table);
        estimates.values(j, k) = metric_of(metric_, table);
      }
    }
    if (linear_.is_empty()) return estimates;
    mat sums = linear_.t() * counts;
    sums.each_col() += constants_;
    estimates.values += sums.tail_rows(entries_);
    if (data_.matched) estimates.score_sums = sums.head_rows(entries_);
    return estimates;
  }

 protected:
  MetricSubset(Metric metric, const SubsetData& data)
      : SubsetFit(data), metric_(metric), entries_(data.subset.rows.schema().columns() - 1) {}

  virtual void fill_table(uword entry, const vec& counts, mat& table) const = 0;
  // For each unit, the sum of these values over its weights in the table.
  virtual vec by_unit(uword entry, const mat& cells) const = 0;

  // `influence` is units x entries.
  void anchor(const MetricInfluence& full, const mat& influence, const vec& weights) {
    require_intact(full.curves.size() == entries_);
    linear_ = arma::join_rows(influence, influence);
    constants_.zeros(2 * entries_);
    mat table;
    for (uword j = 0; j < entries_; ++j) {
      fill_table(j, weights, table);
      linear_.col(entries_ + j) -= by_unit(j, metric_derivatives(metric_, table));
      constants_[entries_ + j] = full.curves[j].metric - metric_of(metric_, table);
    }
    constants_ -= linear_.t() * weights;
  }

  Metric metric_;
  uword entries_;
  // The influence on each entry, and then what the subset's own lacks of it.
  mat linear_;
  vec constants_;
};

class MetricsOfRows : public MetricSubset {
 public:
  MetricsOfRows(Metric metric, const SubsetData& data)
      : MetricSubset(metric, data), prior_(data.prior_weights(1)), bins_(entries_) {
    const mat values = data.matrix();
    if (prior_.is_empty()) prior_.ones(values.n_rows);
    cells_.set_size(values.n_rows, entries_);
    for (uword j = 0; j < entries_; ++j) find_cells(j, values.col(0), values.col(j + 1));
    if (!data.drawn_by_influence && !data.matched) return;
    const auto* full = dynamic_cast<const MetricInfluence*>(data.influence);
    require_intact(full != nullptr);
    Workspace work;
    const mat influence =
        data.stacked(entries_, [&](const Block& block) { return full->of(block, work); });
    anchor(*full, influence, data.row_weights());
  }

 private:
  // Negatives with no positive between them share a bin.
  void find_cells(uword entry, const vec& labels, const vec& values) {
    uvec ascending;
    ascending = arma::sort_index(values);
    uint32_t bin = 0;
    bool after_positive = false;
    for (uword begin = 0, end = 0; begin < values.n_elem; begin = end) {
      bool positive = false;
      for (; end < values.n_elem && values[ascending[end]] == values[ascending[begin]]; ++end) {
        positive = positive || labels[ascending[end]] == 1;
      }
      if (positive || after_positive) ++bin;
      after_positive = positive;
      if (!is_ranking(metric_)) bin = values[ascending[begin]] == 1 ? 1 : 0;
      for (uword k = begin; k < end; ++k) {
        cells_(ascending[k], entry) = 2 * bin + (labels[ascending[k]] == 1 ? 1 : 0);
      }
    }
    bins_[entry] = std::max<uword>(2, bin + 1);
  }

  void fill_table(uword entry, const vec& counts, mat& table) const override {
    table.zeros(2, bins_[entry]);
    const uint32_t* cells = cells_.colptr(entry);
    for (uword i = 0; i < counts.n_elem; ++i) table[cells[i]] += counts[i] * prior_[i];
  }

  vec by_unit(uword entry, const mat& cells) const override {
    return prior_ % cells.elem(arma::conv_to<uvec>::from(cells_.col(entry)));
  }

  vec prior_;
  uvec bins_;
  arma::Mat<uint32_t> cells_;
};

class MetricsOfSums : public MetricSubset {
 public:
  MetricsOfSums(const MetricTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : MetricSubset(terms.metric, data) {
    const uword each = terms.width() / entries_;
    mat influence(summed.sums.n_cols, entries_);
    for (uword j = 0; j < entries_; ++j) {
      influence.col(j) = summed.sums.row(j * each).t();
      tables_.emplace_back(summed.sums.rows(j * each + 1, (j + 1) * each - 1));
    }
    anchor(terms.full, influence, data.subset.units.weight);
  }

  std::optional<Asymptotics> asymptotics() const override {
    const Units& units = data_.subset.units;
    Asymptotics found = cluster_sandwich(units, linear_.head_cols(entries_).t(), units.weight);
    found.error.reset();  // as in SubsetFit
    return found;
  }

 private:
  void fill_table(uword entry, const vec& counts, mat& table) const override {
    table = arma::reshape(tables_[entry] * counts, 2, tables_[entry].n_rows / 2);
  }

  vec by_unit(uword entry, const mat& cells) const override {
    return tables_[entry].t() * arma::vectorise(cells);
  }

  std::vector<mat> tables_;  // cells x clusters
};

}  // namespace

std::unique_ptr<SubsetFit> fit_metrics_of_rows(Metric metric, const SubsetData& data) {
  return std::make_unique<MetricsOfRows>(metric, data);
}

// The bins carry only what is not linear in the counts, which needs few.
uword MetricTerms::bins() const { return is_ranking(metric) ? 64 : 2; }

void MetricTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                      Workspace& work) const {
  const mat influence = full.of(block, work);
  mat& values = work.get<mat>();
  block.in_order(full.order, values);
  for (uword j = 0; j < full.curves.size(); ++j) {
    const auto knots = full.curves[j].find(values.unsafe_col(j + 1));
    for (uword i = 0; i < block.rows(); ++i) {
      double* sums = targets[i] + j * (1 + 2 * bins());
      const uword bin = knots[i] * bins() / full.curves[j].knots.n_elem;
      sums[0] += influence.at(i, j);
      sums[1 + 2 * bin + (values.at(i, 0) == 1 ? 1 : 0)] += block.weight[i];
    }
  }
}

std::unique_ptr<SubsetFit> MetricTerms::fit_subset(const SubsetData& data,
                                                   const SummedSubset& summed) const {
  return std::make_unique<MetricsOfSums>(*this, data, summed);
}

}  // namespace blb
