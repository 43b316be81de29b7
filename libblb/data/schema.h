#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "linalg/armadillo.h"
#include "support/error.h"

namespace blb {

enum class Role : uint8_t { kResponse, kWeight, kOffset, kTrials, kProbability };
constexpr size_t kRoles = 5;
// A subset keeps the values of the first few.
constexpr size_t kSubsetRoles = 3;

constexpr uword kMaxColumns = 1000000;

// What a source's rows hold. A Block keeps its dense columns first and its sparse ones after them;
// a row has at most `slots` non-zeros among the sparse ones.
struct Schema {
  uvec order;  // the model-matrix column of each Block column
  uword dense = 0;
  uword slots = 0;
  std::optional<uword> intercept;  // a Block column
  std::vector<std::string> names;  // in model-matrix order; empty for the defaults
  std::vector<std::optional<std::string>> roles{kRoles};  // the name of each that is present
  std::vector<std::string> extras;  // the names of further columns, outside the model matrix
  uword guide_numbers = 0;          // columns that only show which rows are unusual
  uword guide_labels = 0;
  bool clustered = false;
  bool stratified = false;
  bool two_way = false;
  bool rows_are_clusters = false;  // each sums one up, which matters only to messages

  uword columns() const { return order.n_elem; }
  // Doubles for one row: the columns, the response, weight and offset, and the extras.
  uword record_width() const { return dense + 2 * slots + kSubsetRoles + extras.size(); }
  bool has(Role role) const { return roles[static_cast<size_t>(role)].has_value(); }
  std::string name(Role role) const { return roles[static_cast<size_t>(role)].value_or(""); }
  std::string name(uword column) const {
    return names.empty() ? text("x", column + 1) : names[column];
  }

  std::vector<std::string> column_names() const;
  // Its column in Block::extras, if there is one of that name.
  std::optional<uword> extra(const std::string& name) const;
  uword required_extra(const std::string& name) const;
  uword guides() const { return guide_numbers + guide_labels; }
  const char* unit_name() const { return clustered || rows_are_clusters ? "clusters" : "rows"; }

  // Throws unless rows of the two can be mixed.
  void require_same(const Schema& other) const;
  // Throws unless a deserialised schema is one that a table could have.
  void validate() const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.order, self.dense, self.slots, self.intercept, self.names, self.roles, self.extras,
            self.guide_numbers, self.guide_labels, self.clustered, self.stratified, self.two_way);
  }
};

}  // namespace blb
