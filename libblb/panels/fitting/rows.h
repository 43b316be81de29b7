// A panel's rows, which a fit reads many times: those of a table, in place, or a copy of a source's
// chunks, which are read once.
#pragma once

#include "panels/fitting/spool.h"
#include "passes/source.h"
#include "platform/context.h"

namespace blb {

class PanelRows {
 public:
  // `first` is the source's table or first chunk. A table must outlive this.
  PanelRows(const Source& source, const Table& first, Context& context);

  const Schema& schema() const { return schema_; }
  // Without their codes. The levels of all are numbered together, those of one after another.
  const AbsorbedFactors& factors() const { return factors_; }
  uword first_level(size_t factor) const { return first_levels_[factor]; }
  uword levels() const { return first_levels_.back(); }
  arma::span levels_of(size_t factor) const {
    return arma::span(first_levels_[factor], first_levels_[factor + 1] - 1);
  }
  uword rows() const { return rows_; }
  uword pages() const { return (rows_ + kPageRows - 1) / kPageRows; }
  uword rows_in(uword page) const { return std::min(kPageRows, rows_ - page * kPageRows); }
  bool in_table() const { return table_ != nullptr; }
  // With a number for each row.
  Spool<double> new_column() const;

  // For one thread.
  class Reader {
   public:
    explicit Reader(const PanelRows& rows) : rows_(rows), factors_(rows.factors_) {}

    // These last until another page is asked for, and count rows from its first.
    const AbsorbedFactors& codes(uword page);
    // With its labels. Without clusters of its own, it has those of the first factor.
    void load(uword page, uword first, Block& block);

   private:
    const PanelRows& rows_;
    AbsorbedFactors factors_;
    std::optional<uword> coded_;  // the pages that the buffers hold
    std::optional<uword> loaded_;
    std::optional<Table> table_;
    Spool<int32_t>::Page codes_;
    Spool<double>::Page values_;
    Spool<int64_t>::Page labels_;
  };

 private:
  void copy(const ChunkReader& chunks, Monitor& monitor);
  void require_like_first(const Table& chunk) const;
  Table table_over(uword rows, const double* values, const int64_t* labels) const;

  Schema schema_;
  AbsorbedFactors factors_;
  std::vector<uword> first_levels_{0};
  uword rows_ = 0;
  const Table* table_ = nullptr;
  double budget_;  // bytes of memory for each spool
  Spool<int32_t> codes_;
  Spool<double> values_;
  Spool<int64_t> labels_;
};

}  // namespace blb
