// A design (see R/model-design.R) as a blb_table that reads R's columns in place.
#ifndef BLB_R_TABLE_H
#define BLB_R_TABLE_H

#include "glue/enums.h"
#include "glue/labels.h"

namespace glue {

class Table {
 public:
  explicit Table(SEXP design)
      : design_(design),
        rows_(count(design, "rows")),
        table_(create<TableHandle>(blb_table_create, rows_)) {
    SEXP terms = element(design, "terms");
    for (R_xlen_t i = 0; i < Rf_xlength(terms); ++i) add_term(VECTOR_ELT(terms, i));
    if (const auto names = utf8(element(design, "names")); !names.empty()) {
      check(blb_table_set_names(table_.get(), names.data(), static_cast<int64_t>(names.size())));
    }
    for (const auto& [name, role] : kRoles) {
      if (has(design, name)) set_values(role, name);
    }
    if (has(design, "cluster")) {
      check(blb_table_set_clusters(table_.get(), labels(element(design, "cluster"))));
    }
    if (has(design, "crossed")) {
      check(blb_table_cross_clusters(table_.get(), labels(element(design, "crossed"))));
    }
    if (has(design, "strata")) {
      check(blb_table_set_strata(table_.get(), labels(element(design, "strata"))));
    }
    SEXP extras = element(design, "extras");
    const auto extra_names = utf8(Rf_getAttrib(extras, R_NamesSymbol));
    for (R_xlen_t i = 0; i < Rf_xlength(extras); ++i) {
      check(
          blb_table_add_extra(table_.get(), doubles(VECTOR_ELT(extras, i), 1), extra_names.at(i)));
    }
    SEXP absorbed = element(design, "absorbed");
    for (R_xlen_t i = 0; i < Rf_xlength(absorbed); ++i) absorb(VECTOR_ELT(absorbed, i));
    SEXP guides = element(design, "guides");
    for (R_xlen_t i = 0; i < Rf_xlength(guides); ++i) add_guides(VECTOR_ELT(guides, i));
  }

  [[nodiscard]] const blb_table* get() const { return table_.get(); }

 private:
  void add_term(SEXP parts) {
    const auto size = static_cast<int32_t>(Rf_length(parts));
    if (size == 0) check(blb_table_add_intercept(table_.get()));
    for (int32_t i = 0; i < size; ++i) {
      SEXP part = VECTOR_ELT(parts, i);
      if (TYPEOF(part) == VECSXP) {
        has(part, "starts") ? add_sparse(part) : add_factor(part);
      } else if (TYPEOF(part) == REALSXP) {
        const int64_t columns = Rf_isMatrix(part) == TRUE ? Rf_ncols(part) : 1;
        check(blb_table_add_matrix(table_.get(), doubles(part, columns), columns, BLB_COLUMN_MAJOR,
                                   0));
      } else {
        check(blb_table_add_integers(table_.get(), integers(part)));
      }
    }
    if (size > 1) check(blb_table_interact(table_.get(), size));
  }

  void add_factor(SEXP factor) {
    SEXP codes = element(factor, "codes");
    SEXP contrasts = element(factor, "contrasts");
    const bool indicators = contrasts == R_NilValue;
    const auto levels = static_cast<int32_t>(count(factor, "levels"));
    check(blb_table_add_factor(table_.get(), integers(codes), TYPEOF(codes) == LGLSXP ? 0 : 1,
                               levels, indicators ? nullptr : REAL_RO(contrasts),
                               indicators ? levels : Rf_ncols(contrasts)));
  }

  void add_sparse(SEXP matrix) {
    const Rcpp::IntegerVector starts(element(matrix, "starts"));
    SEXP indices = element(matrix, "indices");
    SEXP values = element(matrix, "values");
    require(starts.size() == rows_ + 1 && TYPEOF(indices) == INTSXP && TYPEOF(values) == REALSXP &&
            Rf_xlength(indices) == starts[rows_] && Rf_xlength(values) == starts[rows_]);
    check(blb_table_add_sparse(
        table_.get(), labels_.emplace_back(starts.begin(), starts.end()).data(),
        INTEGER_RO(indices), REAL_RO(values), count(matrix, "columns"), count(matrix, "most")));
  }

  void absorb(SEXP factor) {
    check(blb_table_absorb(table_.get(), integers(element(factor, "codes")), 1,
                           static_cast<int32_t>(count(factor, "count")),
                           utf8(element(factor, "name")).at(0)));
  }

  void add_guides(SEXP values) {
    if (TYPEOF(values) == STRSXP || Rf_isFactor(values) == TRUE) {
      check(blb_table_add_guide_labels(table_.get(), labels(values)));
      return;
    }
    const int64_t columns = Rf_isMatrix(values) == TRUE ? Rf_ncols(values) : 1;
    const double* numbers =
        doubles(TYPEOF(values) == REALSXP ? values : SEXP(numbers_.emplace_back(values)), columns);
    for (int64_t j = 0; j < columns; ++j) {
      check(blb_table_add_guide(table_.get(), numbers + j * rows_, 0));
    }
  }

  void set_values(blb_role role, const char* name) {
    const auto label = utf8(element(element(design_, "labels"), name));
    check(blb_table_set_values(table_.get(), role, doubles(element(design_, name), 1),
                               label.empty() ? name : label[0]));
  }

  [[nodiscard]] const double* doubles(SEXP values, int64_t columns) const {
    require(TYPEOF(values) == REALSXP && Rf_xlength(values) == rows_ * columns);
    return REAL_RO(values);
  }

  [[nodiscard]] const int32_t* integers(SEXP values) const {
    require((TYPEOF(values) == INTSXP || TYPEOF(values) == LGLSXP) && Rf_xlength(values) == rows_);
    return TYPEOF(values) == LGLSXP ? LOGICAL_RO(values) : INTEGER_RO(values);
  }

  const int64_t* labels(SEXP values) {
    require(Rf_xlength(values) == rows_);
    return labels_.emplace_back(labels_of(values)).data();
  }

  static void require(bool well_formed) {
    if (!well_formed) throw CoreError(BLB_ERROR_DATA, "a column has the wrong type or length");
  }

  Rcpp::RObject design_;  // keeps the borrowed columns alive
  int64_t rows_;
  std::vector<std::vector<int64_t>> labels_;
  std::vector<Rcpp::NumericVector> numbers_;  // guides that were integers
  TableHandle table_;
};

}  // namespace glue

#endif  // BLB_R_TABLE_H
