// A copy of a table in which the absorbed factors are swept out of the columns and the response.
#pragma once

#include "columns/sweep.h"
#include "data/table.h"
#include "platform/context.h"

namespace blb {

class SweptTable {
 public:
  // `original` has a response and absorbed factors, and must outlive it.
  SweptTable(const Table& original, Context& context);
  SweptTable(const SweptTable&) = delete;
  SweptTable& operator=(const SweptTable&) = delete;
  ~SweptTable() = default;

  // Its clusters are the first factor's levels, unless the original has others.
  const Table& table() const { return table_; }
  arma::subview_cols<double> model_matrix() const { return values_.head_cols(values_.n_cols - 1); }
  const mat& gram() const { return gram_; }
  mat gram(const vec& weights) const;
  const vec& weights() const { return weights_; }
  const vec& level_weights() const { return level_weights_; }
  // The model matrix's columns, and then the response less the offset.
  const std::vector<SweptColumn>& columns() const { return swept_; }

 private:
  void load(const Table& original, Context& context);
  void settle_combinations();

  mat values_;
  mat gram_;
  vec weights_;
  vec level_weights_;
  std::vector<SweptColumn> swept_;
  std::vector<int64_t> clusters_;
  Table table_;
};

}  // namespace blb
