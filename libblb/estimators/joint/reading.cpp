#include "estimators/joint/reading.h"

namespace blb {
namespace {

struct ReadBuffer {
  Block block;
  mat values;
};

[[noreturn]] void refuse_value(const Schema& table, uword column, double value, const char* rule) {
  fail(Fault::kData, "column '", table.name(column), "' has the value ", value, ", but ", rule);
}

}  // namespace

Schema Reading::schema(const Schema& table) const {
  if (kind == kAsGiven || table.columns() == 0) return table;
  if (table.columns() < 2) {
    fail(Fault::kArgument, "there is only the column '", table.name(0),
         "', but a score needs one of labels, and then one or more of predictions");
  }
  Schema shown = table;
  shown.names = table.column_names();
  if (kind != kClasses) shown.names.erase(shown.names.begin());
  shown.dense = shown.names.size();
  shown.order = index_range(0, shown.dense);
  shown.slots = 0;
  shown.intercept.reset();
  return shown;
}

double Reading::read(const Schema& table, uword column, double label, double value) const {
  const bool any_classes = kind == kHits && std::isnan(threshold);
  if (any_classes ? label != std::floor(label) : label * (1 - label) != 0) {
    refuse_value(table, 0, label,
                 "the first column holds the labels, which must be binary: 1 for a positive and 0 "
                 "for a negative");
  }
  if (any_classes && value != std::floor(value)) {
    refuse_value(table, column, value,
                 "a predicted class must be a whole number: for scores, give a threshold");
  }
  if (kind <= kHits) {
    const double predicted = any_classes ? value : static_cast<double>(value >= threshold);
    return kind == kClasses ? predicted : static_cast<double>(predicted == label);
  }
  if (value < 0 || value > 1) refuse_value(table, column, value, "a probability is from 0 to 1");
  if (kind == kSquaredError) return square(value - label);
  if (value == 1 - label) {
    refuse_value(table, column, value,
                 "the label of that row is the opposite, so the log loss is infinite: keep the "
                 "probabilities away from 0 and 1, or use the Brier score");
  }
  return label == 1 ? -std::log(value) : -std::log1p(-value);
}

const Block& Reading::apply(const Schema& table, const Block& raw, Workspace& work) const {
  if (kind == kAsGiven) return raw;
  auto& [seen, values] = work.get<ReadBuffer>();
  raw.in_order(table.order, values);
  for (uword j = 1; j < values.n_cols; ++j) {
    for (uword i = 0; i < values.n_rows; ++i)
      values.at(i, j) = read(table, j, values.at(i, 0), values.at(i, j));
  }
  seen = raw;
  seen.columns = values.n_cols - (kind == kClasses ? 0 : 1);
  seen.dense = values.tail_cols(seen.columns);
  seen.slot_column.set_size(raw.rows(), 0);
  seen.slot_value.set_size(raw.rows(), 0);
  return seen;
}

Subset Reading::apply(const Subset& subset, const Schema& shown) const {
  const auto change = [own = *this, &table = subset.rows.schema()](Block& block) {
    Workspace work;
    if (own.kind != kAsGiven) block = own.apply(table, block, work);
  };
  return {subset.rows.seen_as(shown, change), subset.units, subset.share};
}

}  // namespace blb
