// Runs the library on a source.
#include "glue/run.h"

#include "glue/estimator.h"
#include "glue/options.h"
#include "glue/table.h"
#include "routines.h"

namespace glue {

Rcpp::List run(const blb_source* source, SEXP estimator, SEXP settings, Guard& guard) {
  const Options options(settings, guard);
  const Estimator method(estimator, guard);
  const auto result = guard.create<ResultHandle>(blb_run, source, method.get(), options.get());

  const Names<blb_real> stages = {{"estimate", BLB_SECONDS_ESTIMATE},
                                  {"draw", BLB_SECONDS_DRAW},
                                  {"subsets", BLB_SECONDS_SUBSETS},
                                  {"replicates", BLB_SECONDS_REPLICATES},
                                  {"replicate_flops", BLB_REPLICATE_FLOPS}};
  Rcpp::List timings;
  for (const auto& [name, which] : stages) {
    double value = 0;
    if (blb_result_real(result.get(), which, &value) == BLB_OK) timings[name] = value;
  }
  return Rcpp::List::create(Rcpp::Named("result") = serialize(blb_result_serialize, result.get()),
                            Rcpp::Named("timings") = timings);
}

}  // namespace glue

BLB_ROUTINE(run_table, (SEXP design, SEXP estimator, SEXP settings)) {
  return glue::entry([&] {
    const glue::Table table(design);
    const auto source = glue::create<glue::SourceHandle>(blb_source_from_table, table.get());
    glue::Guard guard;
    return glue::run(source.get(), estimator, settings, guard);
  });
}

BLB_ROUTINE(batch_rows, (SEXP batch, SEXP k)) {
  return glue::entry([&] {
    const int64_t* rows = nullptr;
    const int64_t* copies = nullptr;
    int64_t count = 0;
    int32_t seed = 0;
    glue::check(blb_batch_rows(static_cast<const blb_batch*>(R_ExternalPtrAddr(batch)),
                               Rf_asInteger(k) - 1, &rows, &copies, &count, &seed));
    Rcpp::IntegerVector numbers(Rcpp::no_init(count));
    std::transform(rows, rows + count, numbers.begin(),
                   [](int64_t row) { return static_cast<int>(row + 1); });
    Rcpp::List set = Rcpp::List::create(Rcpp::Named("rows") = numbers, Rcpp::Named("seed") = seed);
    if (copies != nullptr) set["copies"] = Rcpp::IntegerVector(copies, copies + count);
    return set;
  });
}

BLB_ROUTINE(is_built_in, (SEXP estimator)) {
  return glue::entry([&] {
    glue::Guard guard;
    try {
      const glue::Estimator probe(estimator, guard);
      return true;
    } catch (const glue::CoreError& error) {
      if (error.status() != BLB_ERROR_ARGUMENT) throw;
      return false;
    }
  });
}

BLB_ROUTINE(check_settings, (SEXP settings)) {
  return glue::entry([&] {
    glue::Guard guard;
    const glue::Options options(settings, guard);
    return R_NilValue;
  });
}

BLB_ROUTINE(default_b, (SEXP units)) {
  return glue::entry([&] {
    int64_t b = 0;
    glue::check(blb_default_b(static_cast<int64_t>(Rf_asReal(units)), &b));
    return Rf_ScalarReal(static_cast<double>(b));
  });
}

BLB_ROUTINE(default_setting, (SEXP name)) {
  return glue::entry([&] {
    double value = 0;
    glue::check(blb_options_default(glue::from_name(glue::kSettings, name), &value));
    return value;
  });
}

BLB_ROUTINE(estimable_columns, (SEXP design, SEXP columns)) {
  return glue::entry([&] {
    std::vector<blb_aliasing> aliasing(Rf_asInteger(columns));
    Rcpp::LogicalVector estimable(aliasing.size());
    glue::check(blb_table_aliasing(glue::Table(design).get(), aliasing.data(), estimable.size()));
    for (R_xlen_t j = 0; j < estimable.size(); ++j) estimable[j] = aliasing[j] == BLB_ESTIMABLE;
    return estimable;
  });
}

BLB_ROUTINE(labels, (SEXP values)) {
  return glue::entry([&] {
    const std::vector<int64_t> labels = glue::labels_of(values);
    Rcpp::NumericVector bits(Rcpp::no_init(static_cast<R_xlen_t>(labels.size())));
    std::memcpy(bits.begin(), labels.data(), labels.size() * sizeof(int64_t));
    bits.attr("class") = "blb_labels";
    return bits;
  });
}
