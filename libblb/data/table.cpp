#include "data/table.h"

#include "support/error.h"

namespace blb {
namespace {

void require_columns_within_limit(uword columns) {
  if (columns > kMaxColumns) {
    fail(Fault::kLimit, "the table would have ", columns, " columns; the limit is ", kMaxColumns);
  }
}

void load_integers(const int64_t* labels, const Selection& rows, std::vector<int64_t>& out) {
  out.resize(labels == nullptr ? 0 : rows.count);
  if (labels != nullptr) rows.copy(labels, out.data());
}

}  // namespace

Table::Table(int64_t rows) : rows_(rows) {
  require(rows >= 0 && rows <= kMaxRows, "rows", rows, "between 0 and 2^53");
}

void Table::require_unnamed() const {
  if (!names_.empty()) fail(Fault::kArgument, "a table's terms must be added before its names");
}

void Table::add(Term term) {
  require_unnamed();
  const uword columns = columns_ + term.columns();
  require_columns_within_limit(columns);
  terms_.push_back(std::move(term));
  columns_ = columns;
}

void Table::interact(int64_t terms) {
  require_unnamed();
  require(terms >= 1 && terms <= static_cast<int64_t>(terms_.size()), "terms", terms,
          "between 1 and the number of terms in the table");
  const auto first = terms_.end() - terms;
  Term product;
  uword others = columns_;
  for (auto term = first; term != terms_.end(); ++term) {
    product = product.times(*term);
    others -= term->columns();
  }
  require_columns_within_limit(others + product.columns());
  columns_ = others + product.columns();
  *first = std::move(product);
  terms_.erase(first + 1, terms_.end());
}

void Table::set_values(Role role, const double* values, const char* name) {
  constexpr std::array<const char*, kRoles> kDefaults{"y", "weights", "offset", "trials",
                                                      "probabilities"};
  const auto index = static_cast<size_t>(role);
  value_names_[index] = name != nullptr ? name : kDefaults[index];
  values_[index] = values;
}

void Table::add_extra(const std::string& name, const double* values) {
  if (!extras_.emplace(name, values).second) {
    fail(Fault::kArgument, "the table already has an extra column named '", name, "'");
  }
}

void Table::add_guide(const double* values, int64_t step) {
  require_columns_within_limit(guide_numbers_.size() + 1);
  guide_numbers_.push_back(Variable::matrix(values, 1, step, 0));
}

void Table::add_guide(const int64_t* labels) {
  require_columns_within_limit(guide_labels_.size() + 1);
  guide_labels_.push_back(labels);
}

void Table::set_names(std::vector<std::string> names) { names_ = std::move(names); }

Schema Table::schema() const {
  Schema schema;
  schema.order.set_size(columns_);
  uword placed = 0;
  for (const bool sparse : {false, true}) {
    uword column = 0;
    for (const Term& term : terms_) {
      if (term.sparse() == sparse) {
        if (term.is_intercept() && !schema.intercept) schema.intercept = placed;
        for (uword j = 0; j < term.columns(); ++j) schema.order[placed++] = column + j;
        (sparse ? schema.slots : schema.dense) += sparse ? term.slots() : term.columns();
      }
      column += term.columns();
    }
  }
  schema.names = names_;
  for (size_t role = 0; role < kRoles; ++role) {
    if (values_[role] != nullptr) schema.roles[role] = value_names_[role];
  }
  for (const auto& extra : extras_) schema.extras.push_back(extra.first);
  schema.guide_numbers = guide_numbers_.size();
  schema.guide_labels = guide_labels_.size();
  schema.clustered = clusters_ != nullptr;
  schema.two_way = crossed_clusters_ != nullptr;
  schema.rows_are_clusters = rows_are_clusters_;
  schema.stratified = strata_ != nullptr;
  return schema;
}

void Table::load_role(Role role, const Selection& rows, vec& out) const {
  const double* values = values_[static_cast<size_t>(role)];
  if (values != nullptr) {
    out.set_size(rows.count);
    Variable::matrix(values, 1, 1, 0).load(rows, out.memptr());
  } else if (role == Role::kWeight) {
    out.ones(rows.count);
  } else {
    out.zeros(role == Role::kResponse || role == Role::kOffset ? rows.count : 0);
  }
}

void Table::load_labels(const Selection& rows, Block& block) const {
  load_integers(clusters_, rows, block.cluster);
  load_integers(crossed_clusters_, rows, block.crossed_cluster);
  load_integers(strata_, rows, block.stratum);
  load_role(Role::kProbability, rows, block.probability);
}

void Table::load_guides(const Selection& rows, Block& block) const {
  block.guide_numbers.set_size(rows.count, guide_numbers_.size());
  block.guide_labels.set_size(rows.count, guide_labels_.size());
  for (uword j = 0; j < guide_numbers_.size(); ++j) {
    guide_numbers_[j].load(rows, block.guide_numbers.colptr(j));
  }
  for (uword j = 0; j < guide_labels_.size(); ++j) {
    rows.copy(guide_labels_[j], block.guide_labels.colptr(j));
  }
}

void Table::load(const Schema& schema, const Selection& rows, Block& block) const {
  block.columns = columns_;
  block.dense.set_size(rows.count, schema.dense);
  block.slot_column.set_size(rows.count, schema.slots);
  block.slot_value.set_size(rows.count, schema.slots);
  uword dense = 0;
  uword slot = 0;
  uword sparse = schema.dense;
  for (const Term& term : terms_) {
    if (term.sparse()) {
      term.load_sparse(rows, static_cast<uint32_t>(sparse), block.slot_column.colptr(slot),
                       block.slot_value.colptr(slot));
      slot += term.slots();
      sparse += term.columns();
    } else {
      term.load_dense(rows, block.dense.colptr(dense));
      dense += term.columns();
    }
  }
  load_role(Role::kResponse, rows, block.response);
  load_role(Role::kWeight, rows, block.weight);
  load_role(Role::kOffset, rows, block.offset);
  load_role(Role::kTrials, rows, block.trials);
  block.extras.set_size(rows.count, extras_.size());
  uword column = 0;
  for (const auto& extra : extras_) rows.copy(extra.second, block.extras.colptr(column++));
}

}  // namespace blb
