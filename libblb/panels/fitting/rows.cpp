#include "panels/fitting/rows.h"

namespace blb {
namespace {

// Of the memory limit: 64 MB by default.
constexpr double kSpoolShare = 1.0 / 64;
constexpr std::array<vec Block::*, kRoles> kOfRoles{
    &Block::response, &Block::weight, &Block::offset, &Block::trials, &Block::probability};

uword value_columns(const Schema& schema) {
  const auto is_present = [](const auto& name) { return name.has_value(); };
  return schema.columns() + schema.extras.size() +
         std::count_if(schema.roles.begin(), schema.roles.end(), is_present);
}

uword label_columns(const Schema& schema) {
  return (schema.clustered ? 1 : 0) + (schema.two_way ? 1 : 0) + (schema.stratified ? 1 : 0);
}

// To the columns of pages, in the order that table_over() reads them.
void copy_block(const Schema& schema, const Block& block, double* values, int64_t* labels) {
  mat columns;
  block.in_order(schema.order, columns);
  for (size_t role = 0; role < kRoles; ++role) {
    if (schema.roles[role]) columns.insert_cols(columns.n_cols, block.*kOfRoles.at(role));
  }
  columns.insert_cols(columns.n_cols, block.extras);
  for (uword j = 0; j < columns.n_cols; ++j)
    std::copy_n(columns.colptr(j), block.rows(), values + j * kPageRows);
  uword column = 0;
  for (const auto* own : {&block.cluster, &block.crossed_cluster, &block.stratum}) {
    if (!own->empty()) std::copy(own->begin(), own->end(), labels + kPageRows * column++);
  }
}

}  // namespace

PanelRows::PanelRows(const Source& source, const Table& first, Context& context)
    : schema_(first.schema()),
      factors_(first.absorbed()),
      budget_(context.memory_limit *
              (std::holds_alternative<ChunkReader>(source) ? kSpoolShare : 1)),
      codes_(factors_.size(), budget_),
      values_(value_columns(schema_), budget_),
      labels_(std::max<uword>(1, label_columns(schema_)), budget_) {
  if (const auto* chunks = std::get_if<ChunkReader>(&source)) {
    copy(*chunks, context.monitor);

  } else {
    table_ = &first;
    rows_ = static_cast<uword>(first.rows());
    for (const AbsorbedFactor& factor : factors_) factor.check(0, rows_);
  }
  for (const AbsorbedFactor& factor : factors_) first_levels_.push_back(levels() + factor.levels);
  if (levels() > UINT32_MAX) fail(Fault::kLimit, "there are 2^32 or more absorbed levels");
}

Spool<double> PanelRows::new_column() const {
  Spool<double> column(1, budget_);
  column.grow_to(pages());
  return column;
}

void PanelRows::require_like_first(const Table& chunk) const {
  schema_.require_same(chunk.schema());
  const auto agree = [](const AbsorbedFactor& one, const AbsorbedFactor& other) {
    return one.first_code == other.first_code;
  };
  if (!std::equal(factors_.begin(), factors_.end(), chunk.absorbed().begin(),
                  chunk.absorbed().end(), agree)) {
    fail(Fault::kData,
         "parts of the data differ in their absorbed factors, or in their first codes");
  }
}

// Pages do not follow the chunks, so that a fit is the same however its rows are cut up.
void PanelRows::copy(const ChunkReader& chunks, Monitor& monitor) {
  Spool<int32_t>::Page code_buffer;
  Spool<double>::Page value_buffer;
  Spool<int64_t>::Page label_buffer;
  int32_t* codes = nullptr;
  double* values = nullptr;
  int64_t* labels = nullptr;
  const bool labelled = label_columns(schema_) > 0;
  const auto close = [&] {
    codes_.close(pages() - 1, codes);
    values_.close(pages() - 1, values);
    if (labelled) labels_.close(pages() - 1, labels);
  };
  Block block;
  for (int64_t index = 0; const Table* chunk = chunks(index); ++index) {
    const auto size = static_cast<uword>(chunk->rows());
    if (size > 0) require_like_first(*chunk);
    for (uword first = 0; first < size; first += block.rows(), rows_ += block.rows()) {
      monitor.check();
      const uword at = rows_ % kPageRows;
      if (at == 0) {
        if (rows_ > 0) close();
        const uword page = pages();
        codes_.grow_to(page + 1);
        values_.grow_to(page + 1);
        if (labelled) labels_.grow_to(page + 1);
        codes = codes_.open(page, code_buffer);
        values = values_.open(page, value_buffer);
        labels = labels_.open(page, label_buffer);
      }
      const Selection some{static_cast<int64_t>(first),
                           std::min({kBlockRows, size - first, kPageRows - at})};
      chunk->load(schema_, some, block);
      chunk->load_labels(some, block);
      copy_block(schema_, block, values + at, labels + at);
      for (size_t k = 0; k < factors_.size(); ++k) {
        chunk->absorbed()[k].check(first, some.count);
        factors_[k].levels = std::max(factors_[k].levels, chunk->absorbed()[k].levels);
        some.copy(chunk->absorbed()[k].codes, codes + k * kPageRows + at);
      }
    }
  }
  if (rows_ == 0) fail(Fault::kData, "the data have no rows");
  close();
  // The copy holds every column densely.
  schema_ = table_over(0, values, labels).schema();
}

Table PanelRows::table_over(uword rows, const double* values, const int64_t* labels) const {
  Table table(static_cast<int64_t>(rows));
  table.add(Term(Variable::matrix(values, schema_.columns(), 1, kPageRows)));
  table.set_names(schema_.names);
  uword column = schema_.columns();
  for (size_t role = 0; role < kRoles; ++role) {
    if (const auto& name = schema_.roles[role])
      table.set_values(static_cast<Role>(role), values + kPageRows * column++, name->c_str());
  }
  for (const std::string& name : schema_.extras)
    table.add_extra(name, values + kPageRows * column++);
  column = 0;
  if (schema_.clustered) table.set_clusters(labels + kPageRows * column++);
  if (schema_.two_way) table.cross_clusters(labels + kPageRows * column++);
  if (schema_.stratified) table.set_strata(labels + kPageRows * column);
  return table;
}

const AbsorbedFactors& PanelRows::Reader::codes(uword page) {
  if (std::exchange(coded_, page) == page) return factors_;
  const int32_t* copied = rows_.in_table() ? nullptr : rows_.codes_.read(page, codes_);
  for (size_t k = 0; k < factors_.size(); ++k) {
    factors_[k].codes =
        copied != nullptr ? copied + k * kPageRows : rows_.factors_[k].codes + page * kPageRows;
  }
  return factors_;
}

void PanelRows::Reader::load(uword page, uword first, Block& block) {
  if (!rows_.in_table() && std::exchange(loaded_, page) != page) {
    table_ = rows_.table_over(
        rows_.rows_in(page), rows_.values_.read(page, values_),
        label_columns(rows_.schema_) > 0 ? rows_.labels_.read(page, labels_) : nullptr);
  }
  const Table& table = table_ ? *table_ : *rows_.table_;
  block.first_number = static_cast<int64_t>(page * kPageRows + first);
  const Selection some{table_ ? static_cast<int64_t>(first) : block.first_number,
                       std::min(kBlockRows, rows_.rows_in(page) - first)};
  table.load(rows_.schema_, some, block);
  table.load_labels(some, block);
  if (rows_.schema_.clustered) return;
  const int32_t* own = codes(page).front().codes + first;
  block.cluster.assign(own, own + some.count);
}

}  // namespace blb
