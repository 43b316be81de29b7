#include "data/schema.h"

namespace blb {

std::vector<std::string> Schema::column_names() const {
  std::vector<std::string> all;
  for (uword j = 0; j < columns(); ++j) all.push_back(name(j));
  return all;
}

std::optional<uword> Schema::extra(const std::string& name) const {
  const auto found = std::find(extras.begin(), extras.end(), name);
  if (found == extras.end()) return std::nullopt;
  return static_cast<uword>(found - extras.begin());
}

uword Schema::required_extra(const std::string& name) const {
  const std::optional<uword> column = extra(name);
  if (!column)
    fail(Fault::kArgument, "the estimator needs an extra column '", name,
         "', which the table lacks");
  return *column;
}

void Schema::require_same(const Schema& other) const {
  if (columns() != other.columns()) {
    fail(Fault::kData, "one part of the data has ", columns(), " columns and another has ",
         other.columns());
  }
  bool same = arma::all(order == other.order) && dense == other.dense && slots == other.slots &&
              intercept == other.intercept && clustered == other.clustered &&
              stratified == other.stratified && two_way == other.two_way &&
              extras == other.extras && guide_numbers == other.guide_numbers &&
              guide_labels == other.guide_labels;
  for (size_t role = 0; role < kRoles; ++role) {
    same = same && roles[role].has_value() == other.roles[role].has_value();
  }
  if (!same) fail(Fault::kData, "parts of the data differ in their terms or per-row values");
  if (!names.empty() && !other.names.empty() && names != other.names) {
    fail(Fault::kData, "parts of the data differ in the names or order of their columns");
  }
}

void Schema::validate() const {
  require_intact(dense <= columns() && slots <= columns() - dense && roles.size() == kRoles &&
                 (names.empty() || names.size() == columns()) &&
                 (!intercept || *intercept < dense) && arma::all(order < columns()) &&
                 guide_numbers <= kMaxColumns && guide_labels <= kMaxColumns);
}

}  // namespace blb
