// The routines that R calls, each as C_<name>.
#ifndef BLB_R_ROUTINES_H
#define BLB_R_ROUTINES_H

#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

// glue/run.cpp
SEXP run_table(SEXP design, SEXP estimator, SEXP settings);
SEXP batch_rows(SEXP batch, SEXP k);
SEXP is_built_in(SEXP estimator);
SEXP check_settings(SEXP settings);
SEXP default_setting(SEXP name);
SEXP estimable_columns(SEXP design, SEXP columns);

// glue/result.cpp
SEXP result_facts(SEXP bytes);
SEXP result_arrays(SEXP bytes, SEXP names);
SEXP result_effects(SEXP bytes, SEXP factor, SEXP levels);
SEXP result_interval(SEXP bytes, SEXP type, SEXP center, SEXP level, SEXP together);
SEXP result_width(SEXP bytes, SEXP type, SEXP level);
SEXP result_interval_warnings(SEXP bytes, SEXP type, SEXP level, SEXP together);
SEXP result_quality(SEXP bytes, SEXP center, SEXP measure, SEXP length);
SEXP result_transform(SEXP bytes, SEXP function, SEXP names);
SEXP result_compare(SEXP bytes, SEXP type, SEXP reference);

// glue/stages.cpp
SEXP run_chunks(SEXP next, SEXP estimator, SEXP settings);
SEXP run_dispatch(SEXP dispatch, SEXP estimator, SEXP settings);
SEXP plan_subsets(SEXP plan);
SEXP scan_shard(SEXP plan, SEXP shard, SEXP first_row, SEXP settings);
SEXP subset_row_numbers(SEXP parts);
SEXP run_subset(SEXP plan, SEXP parts, SEXP estimator, SEXP settings);

// text/records.cpp
SEXP records_open(SEXP input, SEXP container, SEXP dialect);
SEXP records_close(SEXP reader);
SEXP records_position(SEXP reader);
SEXP records_read(SEXP reader, SEXP bytes);
SEXP records_copy(SEXP reader, SEXP bytes, SEXP header, SEXP path, SEXP aside);
SEXP records_copied(SEXP reader);
SEXP doubtful_dates(SEXP path, SEXP dialect, SEXP positions);
SEXP add_crc32(SEXP crc, SEXP bytes);

// vectors/groups.cpp
SEXP number_groups(SEXP labels);

// vectors/missing.cpp
SEXP have_missing(SEXP columns, SEXP threads);
SEXP sum_and_missing(SEXP x);

// vectors/spool.cpp
void register_spool_views(DllInfo* library);
SEXP spool_write(SEXP x, SEXP path);
SEXP spool_release();

// vectors/fingerprint.cpp
SEXP fingerprint(SEXP values);

#endif  // BLB_R_ROUTINES_H
