// Every function of blb.h with null pointers, bad sizes and unknown enumerators.
#include <limits>
#include <tuple>
#include <type_traits>

#include "checks.h"
#include "host/samples.h"

namespace host {
namespace {

constexpr int64_t kHuge = std::numeric_limits<int64_t>::max();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class Parameter>
constexpr bool kReceivesHandle = false;
template <class Handle>
constexpr bool kReceivesHandle<Handle**> = std::is_invocable_v<Free, Handle*>;

// Makes the call, frees what it creates, and checks that a failure leaves a reason and no handle.
template <class... Parameters>
blb_status attempt(blb_status (*function)(Parameters...), std::tuple<Parameters...> arguments) {
  auto output = std::get<sizeof...(Parameters) - 1>(arguments);
  constexpr bool kCreates = kReceivesHandle<decltype(output)>;
  if constexpr (kCreates) {
    if (output) *output = reinterpret_cast<std::remove_pointer_t<decltype(output)>>(output);
  }
  const blb_status status = std::apply(function, arguments);
  if (status != BLB_OK) CHECK(*blb_last_error() != '\0');
  if constexpr (kCreates) {
    if (output && status == BLB_OK) Free()(*output);
    if (output && status != BLB_OK) CHECK(*output == nullptr);
  }
  return status;
}

template <size_t Position, class... Parameters>
void refuses_null_from(blb_status (*function)(Parameters...), std::tuple<Parameters...> valid) {
  if constexpr (Position < sizeof...(Parameters)) {
    auto arguments = valid;
    auto& argument = std::get<Position>(arguments);
    if constexpr (std::is_pointer_v<std::remove_reference_t<decltype(argument)>>) {
      if (argument != nullptr) {
        argument = nullptr;
        CAPTURE(Position);
        CHECK(attempt(function, arguments) == BLB_ERROR_ARGUMENT);
      }
    }
    refuses_null_from<Position + 1>(function, valid);
  }
}

// Takes valid arguments, with nullptr for the optional pointers, and nulls each other one in turn.
template <class... Parameters, class... Arguments>
void refuses_nulls(const std::string& name, blb_status (*function)(Parameters...),
                   Arguments... valid) {
  CAPTURE(name);
  const std::tuple<Parameters...> arguments(valid...);
  refuses_null_from<0>(function, arguments);
  CHECK_MESSAGE(attempt(function, arguments) == BLB_OK, std::string(blb_last_error()));
}

template <class... Parameters, class... Arguments>
blb_status status_of(blb_status (*function)(Parameters...), Arguments... arguments) {
  return attempt(function, std::tuple<Parameters...>(static_cast<Parameters>(arguments)...));
}

#define REFUSES_NULLS(function, ...) refuses_nulls(#function, function, __VA_ARGS__)
#define REFUSED(...) CHECK(status_of(__VA_ARGS__) == BLB_ERROR_ARGUMENT)
#define FAILS(...) CHECK(status_of(__VA_ARGS__) != BLB_OK)

int estimate_nothing(void*, void*, const blb_subset*, const double*, double*) { return 0; }
int prepare_nothing(void*, const blb_subset*, void**) { return 0; }
int no_equations(void*, void*, const blb_subset*, const double*, double*) { return 0; }
int no_sets(void*, const blb_batch*, double*) { return 0; }
int no_chunks(void*, int64_t, const blb_table**) { return 0; }
int no_dispatch(void*, const blb_message*, blb_message*) { return 0; }

int first_center(void*, const double*, int64_t, int64_t, const double* center, double* quality) {
  *quality = *center;
  return 0;
}

int first_entry(void*, const double* estimate, int64_t, double* value) {
  *value = *estimate;
  return 0;
}

}  // namespace

TEST_CASE("the version, the instruction set and the error text are always there") {
  CHECK(blb_version() == BLB_VERSION_MAJOR * 10000 + BLB_VERSION_MINOR * 100 + BLB_VERSION_PATCH);
  const std::string set = blb_instruction_set();
  CHECK((set == "avx512" || set == "avx2" || set == "portable"));
  CHECK(blb_fail(nullptr) != 0);
  CHECK(blb_last_error() != nullptr);
}

TEST_CASE("estimators of effects refuse bad arguments") {
  const Estimator model = glm(BLB_BINOMIAL);
  const Estimator effects = effects_in(BLB_BINOMIAL);
  const char* const name[] = {"name"};
  const int64_t zeros[] = {0, 0};
  const double one = 1;
  blb_estimator* made = nullptr;
  REFUSES_NULLS(blb_estimator_instruments, zeros, 1, 1, &made);
  REFUSES_NULLS(blb_estimator_effects, model.get(), 1, &made);
  REFUSES_NULLS(blb_estimator_treatment, effects.get(), "arm", zeros, 1, BLB_ADJUSTMENT_IPW,
                BLB_ESTIMAND_ATT, &made);
  REFUSES_NULLS(blb_estimator_equations, no_equations, nullptr, nullptr, &one, 1, 0, &made);
  REFUSED(blb_estimator_instruments, zeros, 2, 2, &made);
  REFUSED(blb_estimator_effects, effects.get(), 1, &made);
  REFUSED(blb_estimator_treatment, model.get(), "arm", zeros, 1, 0, 0, &made);
  REFUSED(blb_estimator_treatment, effects.get(), "arm", zeros, 1, 3, 0, &made);
  REFUSED(blb_estimator_treatment, effects.get(), "arm", zeros, 1, 0, 2, &made);
  REFUSED(blb_estimator_equations, no_equations, nullptr, nullptr, &kNaN, 1, 0, &made);
  REFUSED(blb_estimator_equations, no_equations, nullptr, nullptr, &one, 1, 8, &made);
  for (const int64_t size : {int64_t{-1}, int64_t{0}, kHuge}) {
    CAPTURE(size);
    FAILS(blb_estimator_instruments, zeros, 1, size, &made);
    FAILS(blb_estimator_effects, model.get(), size, &made);
    FAILS(blb_estimator_equations, no_equations, nullptr, nullptr, &one, size, 0, &made);
    FAILS(blb_estimator_add_effect, effects.get(), 0, name, 1, zeros, size, zeros, &one);
    FAILS(blb_estimator_add_effect, effects.get(), 1, name, size, zeros, 1, zeros, &one);
  }
  REFUSED(blb_estimator_add_effect, effects.get(), 3, name, 1, zeros, 1, zeros, &one);
  REFUSED(blb_estimator_add_effect, effects.get(), 0, name, 1, &kHuge, 1, zeros, &one);
  REFUSED(blb_estimator_add_effect, effects.get(), 0, name, 1, zeros, 1, zeros, &kNaN);
  REFUSES_NULLS(blb_estimator_add_effect, effects.get(), BLB_EFFECT_SLOPE, name, 1, zeros, 1, zeros,
                &one);
  REFUSED(blb_estimator_treatment, effects.get(), "arm", zeros, 1, 0, 0, &made);
}

TEST_CASE("null is accepted where the header says so") {
  blb_table_free(nullptr);
  blb_source_free(nullptr);
  blb_estimator_free(nullptr);
  blb_options_free(nullptr);
  blb_result_free(nullptr);
  blb_message_free(nullptr);
  CHECK(blb_subset_size(nullptr) == 0);
  CHECK(blb_subset_columns(nullptr) == 0);
  CHECK(blb_subset_rows(nullptr) == nullptr);
  CHECK(blb_subset_matrix(nullptr) == nullptr);
  CHECK(blb_subset_values(nullptr, BLB_RESPONSE) == nullptr);
  CHECK(blb_subset_extra(nullptr, "time") == nullptr);
  CHECK(blb_subset_is_trial(nullptr) == 0);
}

TEST_CASE("tables and sources refuse bad arguments") {
  const Table owned = create<blb_table>(blb_table_create, 2);
  blb_table* table = owned.get();
  blb_table* new_table = nullptr;
  blb_source* source = nullptr;
  const double values[] = {1, 2, 3, 4};
  const int32_t codes[] = {0, 1};
  const int64_t labels[] = {7, 9};
  const char* const labelled[] = {"a", "b", "c", "d"};
  const char* const unlabelled[] = {"a", nullptr, "c", "d"};

  REFUSES_NULLS(blb_table_create, 2, &new_table);
  REFUSES_NULLS(blb_table_add_intercept, table);
  REFUSES_NULLS(blb_table_add_matrix, table, values, 2, BLB_ROW_MAJOR, 0);
  REFUSES_NULLS(blb_table_add_integers, table, codes);
  REFUSES_NULLS(blb_table_add_factor, table, codes, 0, 2, nullptr, 1);
  REFUSES_NULLS(blb_table_interact, table, 2);
  REFUSES_NULLS(blb_table_set_values, table, BLB_RESPONSE, values, nullptr);
  REFUSES_NULLS(blb_table_add_extra, table, values, "time");
  REFUSED(blb_table_add_extra, table, values, "time");
  REFUSES_NULLS(blb_table_add_guide, table, values, 2);
  REFUSED(blb_table_add_guide, table, values, -1);
  REFUSES_NULLS(blb_table_add_guide_labels, table, labels);
  REFUSES_NULLS(blb_table_set_clusters, table, labels);
  REFUSES_NULLS(blb_table_set_strata, table, labels);
  const Table crossed = create<blb_table>(blb_table_create, 2);
  REFUSES_NULLS(blb_table_cross_clusters, crossed.get(), labels);
  const Table absorbing = create<blb_table>(blb_table_create, 2);
  REFUSES_NULLS(blb_table_absorb, absorbing.get(), codes, 0, 2, "firm");
  REFUSED(blb_table_absorb, absorbing.get(), codes, 0, 0, "firm");
  const Table sparse = create<blb_table>(blb_table_create, 2);
  const int64_t starts[] = {0, 1, 2};
  REFUSES_NULLS(blb_table_add_sparse, sparse.get(), starts, codes, values, 2, 1);
  for (const int64_t most : {-1, 0, 3}) {
    REFUSED(blb_table_add_sparse, sparse.get(), starts, codes, values, 2, most);
  }
  REFUSES_NULLS(blb_source_from_table, table, &source);
  REFUSES_NULLS(blb_source_from_chunks, no_chunks, nullptr, &source);
  REFUSES_NULLS(blb_source_from_dispatch, no_dispatch, nullptr, &source);

  REFUSED(blb_table_create, -1, &new_table);
  REFUSED(blb_table_add_matrix, table, values, -1, BLB_ROW_MAJOR, 0);
  REFUSED(blb_table_add_matrix, table, values, 2, 2, 0);
  for (const blb_layout layout : {BLB_COLUMN_MAJOR, BLB_ROW_MAJOR}) {
    REFUSED(blb_table_add_matrix, table, values, 2, layout, 1);
    REFUSED(blb_table_add_matrix, table, values, 2, layout, -2);
    FAILS(blb_table_add_matrix, table, values, kHuge, layout, 0);
  }
  REFUSED(blb_table_add_factor, table, codes, 0, 0, nullptr, 0);
  REFUSED(blb_table_add_factor, table, codes, 0, -2, nullptr, 1);
  REFUSED(blb_table_add_factor, table, codes, 0, 2, nullptr, 3);
  REFUSED(blb_table_add_factor, table, codes, 0, 2, values, -1);
  FAILS(blb_table_add_factor, table, codes, 0, 2, values, kHuge);
  for (const int32_t terms : {-1, 0, 4}) REFUSED(blb_table_interact, table, terms);
  for (const int role : {-1, 5}) REFUSED(blb_table_set_values, table, role, values, nullptr);
  for (const int64_t count : {-1, 3}) REFUSED(blb_table_set_names, table, labelled, count);
  REFUSED(blb_table_set_names, table, unlabelled, 4);

  blb_aliasing aliasing[4];
  REFUSES_NULLS(blb_table_aliasing, table, aliasing, 4);
  for (const int64_t count : {-1, 3}) REFUSED(blb_table_aliasing, table, aliasing, count);

  // Four names fit only if none of the failed calls has added a column.
  REFUSES_NULLS(blb_table_set_names, table, labelled, 4);
}

TEST_CASE("estimators refuse bad arguments") {
  blb_estimator* made = nullptr;
  const Estimator model = glm(BLB_NEGATIVE_BINOMIAL);
  const Estimator custom = mean_callback();
  const char* const name[] = {"mean"};
  const double half = 0.5;

  REFUSES_NULLS(blb_estimator_glm, BLB_POISSON, BLB_LINK_SQRT, &made);
  REFUSES_NULLS(blb_estimator_set_theta, model.get(), 2.0);
  REFUSES_NULLS(blb_estimator_set_ridge, model.get(), 0.5);
  REFUSES_NULLS(blb_estimator_set_solver, model.get(), BLB_SOLVER_LBFGS);
  REFUSES_NULLS(blb_estimator_statistic, BLB_MEDIAN, &made);
  REFUSES_NULLS(blb_estimator_quantiles, &half, 1, &made);
  const blb_statistic several[] = {BLB_SD, BLB_QUANTILE};
  REFUSES_NULLS(blb_estimator_statistics, several, 2, &half, 1, NAN, &made);
  REFUSED(blb_estimator_statistics, several, 0, &half, 1, NAN, &made);
  REFUSED(blb_estimator_statistics, several, 2, &half, 1, 0.5, &made);
  REFUSED(blb_estimator_statistic, BLB_QUANTILE, &made);
  const int64_t starts[] = {0, 2, 1};
  int64_t labels[2];
  REFUSES_NULLS(blb_text_labels, "ab", starts, 1, labels);
  REFUSED(blb_text_labels, "ab", starts, 2, labels);
  REFUSES_NULLS(blb_estimator_callback, estimate_nothing, nullptr, 1, 0, &made);
  REFUSES_NULLS(blb_estimator_set_prepare, custom.get(), prepare_nothing, nullptr);
  REFUSES_NULLS(blb_estimator_rows, no_sets, nullptr, 1, 0, &made);
  REFUSES_NULLS(blb_estimator_set_rows, custom.get(), no_sets, 0);
  REFUSED(blb_estimator_rows, no_sets, nullptr, 0, 0, &made);
  REFUSED(blb_estimator_rows, no_sets, nullptr, 1, 8, &made);
  REFUSED(blb_estimator_set_rows, model.get(), no_sets, 0);
  REFUSES_NULLS(blb_estimator_set_names, custom.get(), name, 1);
  REFUSES_NULLS(blb_estimator_quantile_regression, &half, 1, &made);
  REFUSES_NULLS(blb_estimator_set_influence, custom.get(), name, 1, 1);
  REFUSES_NULLS(blb_estimator_set_groups, custom.get(), name[0], name, 1);

  for (const int family : {-1, 8}) REFUSED(blb_estimator_glm, family, BLB_LINK_LOG, &made);
  for (const int link : {-1, 10}) REFUSED(blb_estimator_glm, BLB_GAMMA, link, &made);
  for (const int solver : {-1, 3}) REFUSED(blb_estimator_set_solver, model.get(), solver);
  for (const int which : {-1, 16}) REFUSED(blb_estimator_statistic, which, &made);
  for (const double bad : {-1.0, kNaN, kInfinity}) {
    CAPTURE(bad);
    REFUSED(blb_estimator_set_theta, model.get(), bad);
    REFUSED(blb_estimator_set_ridge, model.get(), bad);
    REFUSED(blb_estimator_quantiles, &bad, 1, &made);
    REFUSED(blb_estimator_quantile_regression, &bad, 1, &made);
  }
  for (const int64_t size : {-1, 0}) {
    REFUSED(blb_estimator_quantiles, &half, size, &made);
    REFUSED(blb_estimator_quantile_regression, &half, size, &made);
    REFUSED(blb_estimator_set_influence, custom.get(), name, size, 0);
    REFUSED(blb_estimator_set_groups, custom.get(), name[0], name, size);
    REFUSED(blb_estimator_callback, estimate_nothing, nullptr, size, 0, &made);
  }
  REFUSED(blb_estimator_set_theta, model.get(), 0);
  REFUSED(blb_estimator_callback, estimate_nothing, nullptr, 1, 4, &made);
  REFUSED(blb_estimator_set_names, custom.get(), name, -1);

  // A setting for one kind of estimator does not pass silently on another.
  REFUSED(blb_estimator_set_theta, custom.get(), 2);
  REFUSED(blb_estimator_set_ridge, custom.get(), 2);
  REFUSED(blb_estimator_set_solver, custom.get(), BLB_SOLVER_NEWTON);
  REFUSED(blb_estimator_set_prepare, model.get(), prepare_nothing, nullptr);
  REFUSED(blb_estimator_set_influence, model.get(), name, 1, 0);
}

TEST_CASE("options refuse null pointers") {
  const Options owned = create<blb_options>(blb_options_create);
  blb_options* options = owned.get();
  blb_options* made = nullptr;
  const double estimate = 1;

  double value = 0;
  REFUSES_NULLS(blb_options_default, BLB_SETTING_R, &value);
  for (const int which : {-1, 8}) REFUSED(blb_options_default, which, &value);
  REFUSES_NULLS(blb_options_create, &made);
  REFUSES_NULLS(blb_options_set_b, options, BLB_AUTO);
  REFUSES_NULLS(blb_options_set_gamma, options, 0.6);
  REFUSES_NULLS(blb_options_set_s, options, BLB_AUTO);
  REFUSES_NULLS(blb_options_set_r, options, BLB_AUTO);
  REFUSES_NULLS(blb_options_set_seed, options, UINT64_MAX);
  REFUSES_NULLS(blb_options_set_threads, options, 0);
  REFUSES_NULLS(blb_options_set_sampling, options, BLB_SAMPLING_DISJOINT);
  REFUSES_NULLS(blb_options_set_method, options, BLB_METHOD_SUBSAMPLING);
  REFUSES_NULLS(blb_options_set_counts, options, BLB_COUNTS_POISSON);
  REFUSES_NULLS(blb_options_set_rate, options, 0.4);
  REFUSES_NULLS(blb_options_set_block, options, 10.0);
  REFUSES_NULLS(blb_options_set_stopping, options, 0.02, 10, 2);
  REFUSES_NULLS(blb_options_set_caps, options, 500, 50);
  REFUSES_NULLS(blb_options_set_precision, options, 0.01);
  REFUSES_NULLS(blb_options_set_studentize, options, 1);
  REFUSES_NULLS(blb_options_set_estimate, options, &estimate, 1);
  REFUSES_NULLS(blb_options_set_skip_estimate, options, 0);
  REFUSES_NULLS(blb_options_set_freq, options, 1);
  REFUSES_NULLS(blb_options_set_memory_limit, options, 1 << 20);
  REFUSES_NULLS(blb_options_set_progress, options, nullptr, nullptr);
  REFUSES_NULLS(blb_options_set_cancel, options, nullptr, nullptr);
  REFUSES_NULLS(blb_options_set_announce, options, nullptr, nullptr);
  REFUSED(blb_options_set_method, options, BLB_METHOD_PARTS);
}

TEST_CASE("options refuse bad values, and stay as they were") {
  const Options owned = options_for(2, 10);
  blb_options* options = owned.get();
  const double estimate = 1;

  for (const int64_t bad : {-2, 0}) {
    CAPTURE(bad);
    REFUSED(blb_options_set_b, options, bad);
    REFUSED(blb_options_set_s, options, bad);
    REFUSED(blb_options_set_r, options, bad);
    REFUSED(blb_options_set_stopping, options, 0.5, bad, 3);
    REFUSED(blb_options_set_stopping, options, 0.5, 20, bad);
    REFUSED(blb_options_set_caps, options, bad, 10);
    REFUSED(blb_options_set_caps, options, 10, bad);
    REFUSED(blb_options_set_estimate, options, &estimate, bad);
    REFUSED(blb_options_set_memory_limit, options, bad);
  }
  for (const double bad : {-1.0, 0.0, kNaN, kInfinity}) {
    CAPTURE(bad);
    REFUSED(blb_options_set_gamma, options, bad);
    REFUSED(blb_options_set_rate, options, bad);
    REFUSED(blb_options_set_block, options, bad);
    REFUSED(blb_options_set_stopping, options, bad, 20, 3);
    REFUSED(blb_options_set_precision, options, bad);
  }
  REFUSED(blb_options_set_gamma, options, 1);
  REFUSED(blb_options_set_threads, options, -1);
  for (const int sampling : {-1, 4, 5, 6}) REFUSED(blb_options_set_sampling, options, sampling);
  for (const int method : {-1, 4}) REFUSED(blb_options_set_method, options, method);
  for (const int counts : {-1, 2}) REFUSED(blb_options_set_counts, options, counts);

  const Rows rows(500, BLB_GAUSSIAN);
  check_identical(run(rows.columns(), statistic(BLB_MEAN), owned),
                  run(rows.columns(), statistic(BLB_MEAN), options_for(2, 10)));
}

TEST_CASE("runs and results refuse bad arguments") {
  const Rows rows(100, BLB_GAUSSIAN);
  const Table table = rows.model();
  const Source source = source_of(table);
  const Estimator linear = glm(BLB_GAUSSIAN);
  const Options options = options_for(2, 10);
  ok(blb_options_set_skip_estimate(options.get(), 1));
  const Result noticed = run(source, linear, options);
  const Result owned = run(source, linear, options_for(2, 10));
  const blb_result* result = owned.get();
  Bytes bytes = serialize(result);
  blb_result* made = nullptr;
  constexpr int64_t p = 4;
  int64_t count = 0;
  double lower[p];
  double upper[p];
  int32_t concerns[p];
  const char* text = nullptr;
  const char* const unnamed[] = {nullptr};
  blb_notice kind{};

  REFUSES_NULLS(blb_run, source.get(), linear.get(), nullptr, &made);
  REFUSES_NULLS(blb_result_integer, result, BLB_SIZE, &count);
  REFUSES_NULLS(blb_result_real, result, BLB_AIC, lower);
  REFUSES_NULLS(blb_result_array, result, BLB_BIAS, lower, p);
  const Result absorbing = result_from(sample_results().at("absorbed"));
  REFUSES_NULLS(blb_result_effects, absorbing.get(), 1, lower, upper, p);
  for (const int64_t wrong : {-1, 2}) {
    REFUSED(blb_result_effects, absorbing.get(), wrong, lower, upper, p);
    REFUSED(blb_result_effects, absorbing.get(), 1, lower, upper, wrong);
  }
  const Result treated = result_from(sample_results().at("treatment"));
  REFUSES_NULLS(blb_result_report, treated.get(), BLB_REPORT_BALANCE, 0, &text, lower, 2);
  REFUSED(blb_result_report, treated.get(), 5, 0, &text, lower, 2);
  REFUSED(blb_result_report, treated.get(), BLB_REPORT_BALANCE, 0, &text, lower, 1);
  for (const int64_t row : {-1, 3}) {
    FAILS(blb_result_report, treated.get(), BLB_REPORT_BALANCE, row, &text, lower, 2);
  }
  const Result grouped = result_from(sample_results().at("groups"));
  REFUSES_NULLS(blb_result_group, grouped.get(), 1, &text);
  REFUSES_NULLS(blb_result_compare, grouped.get(), BLB_COMPARISON_LIFT, 1, &made);
  const int64_t sides[] = {1, 0, -1};
  const char* const pair[] = {"gap"};
  REFUSES_NULLS(blb_result_compare_pairs, grouped.get(), BLB_COMPARISON_LIFT, sides, sides + 1,
                pair, 1, &made);
  REFUSED(blb_result_compare_pairs, grouped.get(), BLB_COMPARISON_LIFT, sides, sides + 2, pair, 1,
          &made);
  for (const int64_t wrong : {-1, 2}) {
    REFUSED(blb_result_group, grouped.get(), wrong, &text);
    REFUSED(blb_result_compare, grouped.get(), BLB_COMPARISON_LIFT, wrong, &made);
  }
  REFUSES_NULLS(blb_result_simultaneous, result, BLB_BASIC, BLB_CENTER_FULL, 0.9, nullptr, lower,
                upper, p);
  REFUSES_NULLS(blb_result_name, result, 0, &text);
  REFUSES_NULLS(blb_result_notice, noticed.get(), 0, &kind, &text, nullptr, 0);
  REFUSES_NULLS(blb_result_interval, result, BLB_BASIC, BLB_CENTER_FULL, 0.9, lower, upper, p);
  REFUSES_NULLS(blb_result_width, result, BLB_BASIC, 0.9, lower, p);
  int64_t needed = 0;
  blb_remedy remedy{};
  REFUSES_NULLS(blb_interval_resamples, BLB_BASIC, 0.9, &needed);
  REFUSES_NULLS(blb_result_interval_warning, result, BLB_BASIC, 0.9, nullptr, 0, &count);
  REFUSES_NULLS(blb_result_simultaneous_warning, result, BLB_BASIC, 0.9, nullptr, p, nullptr, 0,
                &count);
  REFUSES_NULLS(blb_result_simultaneous_cause, result, BLB_BASIC, 0.9, nullptr, p, &remedy, nullptr,
                0, &count);
  REFUSED(blb_result_simultaneous_cause, result, BLB_BASIC, 0.9, nullptr, p + 1, &remedy, nullptr,
          0, &count);
  blb_cause cause{};
  const double* values = nullptr;
  REFUSES_NULLS(blb_result_cause, noticed.get(), 0, &cause, &remedy, &text, &values, &count);
  REFUSED(blb_result_cause, result, 0, &cause, &remedy, &text, &values, &count);
  const double contrast[p] = {0, 1};
  REFUSES_NULLS(blb_result_wald, result, contrast, 1, 0, nullptr, nullptr, lower);
  REFUSED(blb_result_wald, result, contrast, 0, 0, nullptr, nullptr, lower);
  REFUSED(blb_result_wald, result, contrast, 1, 1, nullptr, nullptr, lower);
  const Result panel = run(panel_rows(6).model(), glm(BLB_GAUSSIAN), options_for(2, 10));
  const double slope[] = {1, 0, 0};
  double test[6];
  int64_t words = 0;
  REFUSES_NULLS(blb_result_wild, panel.get(), slope, 3, 0, 99, 0.9, BLB_WILD_DEFAULT, test);
  REFUSED(blb_result_wild, panel.get(), slope, 2, 0, 99, 0.9, BLB_WILD_DEFAULT, test);
  REFUSED(blb_result_wild, panel.get(), slope, 3, 0, 0, 0.9, BLB_WILD_DEFAULT, test);
  REFUSED(blb_result_wild, panel.get(), slope, 3, 0, 99, 1, BLB_WILD_DEFAULT, test);
  REFUSES_NULLS(blb_result_wild_warning, panel.get(), slope, 3, 99, 0.9, BLB_WILD_WEBB, nullptr, 0,
                &words);
  Values means(100);
  REFUSES_NULLS(blb_result_predict, result, table.get(), 0, BLB_LINK_LOG, 0, means.data(), 100);
  REFUSED(blb_result_predict, result, table.get(), 1, BLB_LINK_LOG, 0, means.data(), 100);
  REFUSED(blb_result_predict, result, table.get(), 0, BLB_LINK_DEFAULT, 0, means.data(), 100);
  REFUSED(blb_result_predict, result, table.get(), 0, BLB_LINK_LOG, 1, means.data(), 100);
  REFUSED(blb_result_predict, result, table.get(), 0, BLB_LINK_LOG, 0.9, means.data(), 100);
  REFUSES_NULLS(blb_default_b, 10, &count);
  REFUSED(blb_default_b, 0, &count);
  REFUSED(blb_result_interval_warning, result, BLB_BASIC, 0.99, std::string(9, ' ').data(), 9,
          &count);
  REFUSES_NULLS(blb_result_quality, result, BLB_CENTER_FULL, first_center, nullptr, lower, 1);
  REFUSES_NULLS(blb_result_transform, result, first_entry, nullptr, 1, nullptr, &made);
  REFUSES_NULLS(blb_result_serialize, result, nullptr, 0, &count);
  REFUSES_NULLS(blb_result_deserialize, bytes.data(), length(bytes), &made);

  for (const int which : {-1, 20}) {
    REFUSED(blb_result_compare, result, which, 0, &made);
    REFUSED(blb_result_integer, result, which, &count);
    REFUSED(blb_result_real, result, which, lower);
    REFUSED(blb_result_array, result, which, lower, p);
    REFUSED(blb_result_interval, result, which, BLB_CENTER_FULL, 0.9, lower, upper, p);
    REFUSED(blb_result_interval, result, BLB_BASIC, which, 0.9, lower, upper, p);
    REFUSED(blb_result_width, result, which, 0.9, lower, p);
    REFUSED(blb_result_interval_warning, result, which, 0.9, nullptr, 0, &count);
    REFUSED(blb_interval_resamples, which, 0.9, &needed);
    REFUSED(blb_result_quality, result, which, first_center, nullptr, lower, 1);
  }
  for (const int64_t wrong : {-p, p - 1, p + 1, kHuge}) {
    CAPTURE(wrong);
    REFUSED(blb_result_array, result, BLB_BIAS, lower, wrong);
    REFUSED(blb_result_notice, noticed.get(), 0, &kind, &text, concerns, wrong);
    REFUSED(blb_result_interval, result, BLB_BASIC, BLB_CENTER_FULL, 0.9, lower, upper, wrong);
    REFUSED(blb_result_simultaneous, result, BLB_BASIC, BLB_CENTER_FULL, 0.9, concerns, lower,
            upper, wrong);
    REFUSED(blb_result_width, result, BLB_BASIC, 0.9, lower, wrong);
  }
  for (const double level : {0.0, 1.0, 95.0, kNaN}) {
    REFUSED(blb_result_interval, result, BLB_BASIC, BLB_CENTER_FULL, level, lower, upper, p);
    REFUSED(blb_result_width, result, BLB_BASIC, level, lower, p);
    REFUSED(blb_result_interval_warning, result, BLB_BASIC, level, nullptr, 0, &count);
    REFUSED(blb_interval_resamples, BLB_BASIC, level, &needed);
  }
  for (const int64_t index : {-p, p, kHuge}) {
    REFUSED(blb_result_name, result, index, &text);
    REFUSED(blb_result_notice, noticed.get(), index, &kind, &text, nullptr, 0);
  }
  for (const int64_t size : {-1, 0}) {
    REFUSED(blb_result_quality, result, BLB_CENTER_FULL, first_center, nullptr, lower, size);
    REFUSED(blb_result_transform, result, first_entry, nullptr, size, nullptr, &made);
  }
  FAILS(blb_result_transform, result, first_entry, nullptr, kHuge, nullptr, &made);
  REFUSED(blb_result_transform, result, first_entry, nullptr, 1, unnamed, &made);
  REFUSED(blb_result_serialize, result, bytes.data(), length(bytes) - 1, &count);
  REFUSED(blb_result_serialize, result, bytes.data(), -1, &count);
  REFUSED(blb_result_deserialize, bytes.data(), -1, &made);
}

TEST_CASE("a batch refuses bad arguments") {
  const blb_rows_fn probe = [](void*, const blb_batch* batch, double*) {
    const int64_t* rows = nullptr;
    int64_t count = 0;
    int32_t small = 0;
    double seconds = 0;
    REFUSES_NULLS(blb_batch_rows, batch, 0, &rows, &rows, &count, &small);
    REFUSES_NULLS(blb_batch_describe, batch, &count, &small, &small, &seconds);
    for (const int64_t k : {int64_t{-1}, count}) {
      REFUSED(blb_batch_rows, batch, k, &rows, &rows, &count, &small);
    }
    return blb_fail("seen");
  };
  const Estimator estimator = create<blb_estimator>(blb_estimator_rows, probe, nullptr, 1, 0);
  check_fails(try_run(create<blb_table>(blb_table_create, 10), estimator, options_for(1, 5)),
              BLB_ERROR_CALLBACK, "seen");
}

TEST_CASE("stages refuse bad arguments") {
  const Rows rows(100, BLB_GAUSSIAN);
  Shards shards(rows, {0, 100});
  run(shards.source(), glm(BLB_GAUSSIAN), options_for(2, 10));
  const Message plan = message_from(shards.last_plan);
  const Message draw = message_from(shards.last_draw);
  const Message subset = message_from(shards.last_subset);
  const Message sum = message_from(shards.last_sum);
  const Table table = rows.model();
  const Source source = source_of(table);
  Bytes bytes = shards.last_plan;
  blb_message* made = nullptr;
  int64_t count = 0;
  int64_t row = 0;

  REFUSES_NULLS(blb_plan_subsets, plan.get(), &count);
  REFUSES_NULLS(blb_scan, plan.get(), source.get(), 0, nullptr, &made);
  REFUSES_NULLS(blb_message_subset, draw.get(), 0, &made);
  REFUSES_NULLS(blb_message_rows, subset.get(), nullptr, 0, &count);
  REFUSES_NULLS(blb_run_subset, plan.get(), subset.get(), nullptr, nullptr, &made);
  REFUSES_NULLS(blb_message_serialize, plan.get(), nullptr, 0, &count);
  REFUSES_NULLS(blb_message_deserialize, bytes.data(), length(bytes), &made);
  REFUSED(blb_message_merge, nullptr, sum.get());
  REFUSED(blb_message_merge, sum.get(), nullptr);

  REFUSED(blb_scan, plan.get(), source.get(), -1, nullptr, &made);
  FAILS(blb_scan, plan.get(), source.get(), kHuge, nullptr, &made);
  REFUSED(blb_scan, plan.get(), shards.source().get(), 0, nullptr, &made);
  for (const int64_t k : {-1, 2}) REFUSED(blb_message_subset, draw.get(), k, &made);
  REFUSED(blb_message_rows, subset.get(), &row, 1, &count);
  REFUSED(blb_message_serialize, plan.get(), bytes.data(), length(bytes) - 1, &count);
  REFUSED(blb_message_deserialize, bytes.data(), -1, &made);

  // One handle type carries every kind of message, so the kinds are told apart when called.
  REFUSED(blb_plan_subsets, sum.get(), &count);
  REFUSED(blb_scan, sum.get(), source.get(), 0, nullptr, &made);
  REFUSED(blb_message_subset, sum.get(), 0, &made);
  REFUSED(blb_message_rows, plan.get(), nullptr, 0, &count);
  REFUSED(blb_run_subset, subset.get(), subset.get(), nullptr, nullptr, &made);
  REFUSED(blb_run_subset, plan.get(), sum.get(), nullptr, nullptr, &made);
  REFUSED(blb_message_merge, sum.get(), plan.get());
  REFUSED(blb_message_merge, sum.get(), draw.get());
  FAILS(blb_message_merge, sum.get(), sum.get());
}

}  // namespace host
