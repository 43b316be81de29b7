#include "estimation/caller.h"

namespace blb {

SubsetView::SubsetView(const SubsetData& data)
    : data_{data.subset, idle_}, rows_(data.subset.rows.size()) {
  data_.trial = data.trial;
  for (uword i = 0; i < rows_.size(); ++i) rows_[i] = data.subset.rows.number(i);
}

const double* SubsetView::matrix() const {
  const std::lock_guard<std::mutex> lock(building_);
  if (matrix_.is_empty() && columns() > 0) matrix_ = data_.matrix();
  return matrix_.is_empty() ? nullptr : matrix_.memptr();
}

const mat& SubsetView::all_values() const {
  const std::lock_guard<std::mutex> lock(building_);
  if (values_.is_empty()) {
    const uword columns = kSubsetRoles + data_.subset.rows.schema().extras.size();
    values_ = data_.stacked(columns, [](const Block& block) -> mat {
      return arma::join_rows(block.response, block.weight, block.offset, block.extras);
    });
  }
  return values_;
}

const double* SubsetView::values(Role role) const {
  const auto column = static_cast<uword>(role);
  const bool held = column < kSubsetRoles && data_.subset.rows.schema().has(role);
  return held ? all_values().colptr(column) : nullptr;
}

const double* SubsetView::extra(const std::string& name) const {
  const std::optional<uword> column = data_.subset.rows.schema().extra(name);
  return column ? all_values().colptr(kSubsetRoles + *column) : nullptr;
}

std::vector<std::string> numbered_names(int64_t size) {
  std::vector<std::string> names;
  for (int64_t j = 1; j <= size; ++j) names.push_back(text("t", j));
  return names;
}

}  // namespace blb
