#include "estimators/absorbed/swept_table.h"

#include "columns/elimination.h"
#include "data/checks.h"
#include "platform/parallel.h"

namespace blb {
namespace {

constexpr uword kLoadedRows = 128 * kBlockRows;  // by one thread at a time
// Large effects may leave a response far less than they could a column, and still more than
// rounding.
constexpr double kFittedShare = 1e-26;

void check_codes(const AbsorbedFactor& factor, uword first, uword end) {
  for (uword row = first; row < end; ++row) {
    if (factor.level(row) < factor.levels) continue;
    fail(Fault::kData, "the absorbed factor '", factor.name, "' has the code ", factor.codes[row],
         ", but its ", factor.levels, " levels start at ", factor.first_code);
  }
}

}  // namespace

SweptTable::SweptTable(const Table& original, Context& context) : table_(original.rows()) {
  load(original, context);
  const Sweep sweep(original.absorbed(), weights_, context.monitor);
  level_weights_ = sweep.level_weights();
  const uword columns = original.columns();
  swept_.resize(values_.n_cols);
  parallel_for(values_.n_cols, context.threads, context.monitor, [&](size_t j) {
    swept_[j] = sweep(values_.colptr(j), j < columns ? kAbsorbedShare : kFittedShare);
  });
  gram_ = gram(weights_);
  settle_combinations();

  table_ = original.with_values(values_.memptr(), values_.colptr(columns));
  if (original.clusters() != nullptr) return;
  const int32_t* codes = original.absorbed().front().codes;
  clusters_.assign(codes, codes + original.rows());
  table_.set_clusters(clusters_.data());
}

void SweptTable::load(const Table& original, Context& context) {
  const Schema schema = original.schema();
  const auto rows = static_cast<uword>(original.rows());
  const double bytes = static_cast<double>(rows * sizeof(double)) * (schema.columns() + 2.0);
  if (bytes > context.memory_limit) {
    fail(Fault::kLimit, "absorbing effects takes a copy of the ", schema.columns(), " columns, of ",
         size_text(bytes), ", but the memory limit is ", context.memory_limit,
         " bytes: raise the limit, or absorb the factors among the columns too");
  }
  values_.set_size(rows, schema.columns() + 1);
  weights_.set_size(rows);
  parallel_for((rows - 1) / kLoadedRows + 1, context.threads, context.monitor, [&](size_t part) {
    const uword end = std::min<uword>(rows, (part + 1) * kLoadedRows);
    for (const AbsorbedFactor& factor : original.absorbed()) {
      check_codes(factor, part * kLoadedRows, end);
    }
    Block block;
    mat columns;
    for (uword first = part * kLoadedRows; first < end; first += kBlockRows) {
      original.load(schema, {static_cast<int64_t>(first), std::min(kBlockRows, end - first)},
                    block);
      check_rows(schema, block, static_cast<int64_t>(first));
      block.in_order(schema.order, columns);
      const arma::span own(first, first + block.rows() - 1);
      values_(own, arma::span(0, schema.columns() - 1)) = columns;
      values_(own, schema.columns()) = block.response - block.offset;
      weights_(own) = block.weight;
    }
  });
}

mat SweptTable::gram(const vec& weights) const {
  const uword columns = values_.n_cols - 1;
  mat sums(columns, columns, arma::fill::zeros);
  for (uword first = 0; first < values_.n_rows; first += kBlockRows) {
    const Columns block{values_.memptr() + first, columns, values_.n_rows};
    kernels().add_cross_product(std::min(kBlockRows, values_.n_rows - first), block,
                                weights.memptr() + first, block, sums.memptr(), columns);
  }
  return arma::symmatu(sums);
}

// A column that the effects and other columns make up keeps the error of the iteration, which is
// too much for the model to call it aliased. So that is taken off.
void SweptTable::settle_combinations() {
  const vec lengths = arma::sqrt(gram_.diag());
  const Elimination found =
      eliminate_gram(gram_ / (lengths * lengths.t()), arma::find(lengths > 0));
  if (found.dropped.empty()) return;
  const uvec kept(found.kept);
  const mat combinations = found.combinations();
  for (uword k = 0; k < found.dropped.size(); ++k) {
    const uword column = found.dropped[k];
    vec parts(values_.n_cols, arma::fill::zeros);
    parts(kept) = lengths[column] * combinations.col(k) / lengths(kept);
    const vec made = values_ * parts;
    const double left = arma::dot(arma::square(values_.col(column) - made), weights_);
    if (left <= swept_[column].noise) values_.col(column) = made;
  }
}

}  // namespace blb
