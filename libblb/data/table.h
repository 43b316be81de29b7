#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "data/absorbed_factor.h"
#include "data/schema.h"
#include "data/term.h"

namespace blb {

// Counts are held as doubles, which are exact up to here.
constexpr int64_t kMaxRows = int64_t{1} << 53U;

// Rows in the caller's memory. The model matrix is only ever built one Block at a time.
class Table {
 public:
  explicit Table(int64_t rows);

  void add(Term term);
  void interact(int64_t terms);
  void set_values(Role role, const double* values, const char* name);
  void add_extra(const std::string& name, const double* values);
  void add_guide(const double* values, int64_t step);
  void add_guide(const int64_t* labels);
  void set_clusters(const int64_t* labels) { clusters_ = labels; }
  void cross_clusters(const int64_t* labels) { crossed_clusters_ = labels; }
  void call_rows_clusters() { rows_are_clusters_ = true; }
  void set_strata(const int64_t* labels) { strata_ = labels; }
  void absorb(AbsorbedFactor factor) { absorbed_.push_back(std::move(factor)); }
  // One for each column.
  void set_names(std::vector<std::string> names);

  int64_t rows() const { return rows_; }
  uword columns() const { return columns_; }
  Schema schema() const;
  const int64_t* clusters() const { return clusters_; }
  const int64_t* crossed_clusters() const { return crossed_clusters_; }
  const int64_t* strata() const { return strata_; }
  const double* values(Role role) const { return values_[static_cast<size_t>(role)]; }
  const double* extra(const std::string& name) const { return extras_.at(name); }
  const AbsorbedFactors& absorbed() const { return absorbed_; }

  // `schema` is this table's.
  void load(const Schema& schema, const Selection& rows, Block& block) const;
  // Only what sampling needs: clusters, strata and probabilities.
  void load_labels(const Selection& rows, Block& block) const;
  void load_guides(const Selection& rows, Block& block) const;

 private:
  void require_unnamed() const;
  void load_role(Role role, const Selection& rows, vec& out) const;

  int64_t rows_;
  uword columns_ = 0;
  std::vector<Term> terms_;
  std::array<const double*, kRoles> values_{};
  std::array<std::string, kRoles> value_names_;
  std::map<std::string, const double*> extras_;
  std::vector<Variable> guide_numbers_;
  std::vector<const int64_t*> guide_labels_;
  const int64_t* clusters_ = nullptr;
  const int64_t* crossed_clusters_ = nullptr;
  const int64_t* strata_ = nullptr;
  bool rows_are_clusters_ = false;
  AbsorbedFactors absorbed_;
  std::vector<std::string> names_;
};

// Gives chunk 0, 1, 2, ... of a pass, then null. Each lasts until the next call.
using ChunkReader = std::function<const Table*(int64_t index)>;

}  // namespace blb
