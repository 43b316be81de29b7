// Registers the routines with R.
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include <vector>

#include "routines.h"

namespace {

template <class... Arguments>
R_CallMethodDef routine(const char* name, SEXP (*function)(Arguments...)) {
  return {name, reinterpret_cast<DL_FUNC>(function), sizeof...(Arguments)};
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): R fixes the name.
extern "C" attribute_visible void R_init_blb(DllInfo* library) {
  const std::vector<R_CallMethodDef> routines = {
      routine("run_table", run_table),
      routine("batch_rows", batch_rows),
      routine("is_built_in", is_built_in),
      routine("check_settings", check_settings),
      routine("default_setting", default_setting),
      routine("estimable_columns", estimable_columns),
      routine("result_facts", result_facts),
      routine("result_arrays", result_arrays),
      routine("result_effects", result_effects),
      routine("result_interval", result_interval),
      routine("result_width", result_width),
      routine("result_interval_warnings", result_interval_warnings),
      routine("result_quality", result_quality),
      routine("result_transform", result_transform),
      routine("result_compare", result_compare),
      routine("number_groups", number_groups),
      routine("have_missing", have_missing),
      routine("sum_and_missing", sum_and_missing),
      routine("run_chunks", run_chunks),
      routine("run_dispatch", run_dispatch),
      routine("plan_subsets", plan_subsets),
      routine("scan_shard", scan_shard),
      routine("subset_row_numbers", subset_row_numbers),
      routine("run_subset", run_subset),
      routine("records_open", records_open),
      routine("records_close", records_close),
      routine("records_position", records_position),
      routine("records_read", records_read),
      routine("records_copy", records_copy),
      routine("records_copied", records_copied),
      routine("doubtful_dates", doubtful_dates),
      routine("add_crc32", add_crc32),
      routine("spool_write", spool_write),
      routine("spool_release", spool_release),
      routine("fingerprint", fingerprint),
      {nullptr, nullptr, 0},
  };
  R_registerRoutines(library, nullptr, routines.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  R_forceSymbols(library, TRUE);
  register_spool_views(library);
}
