// Reading, transforming and storing results.
#include "clusters/wild.h"
#include "convert.h"
#include "estimators/callback/callback.h"
#include "handles.h"
#include "results/comparison.h"
#include "results/measures.h"
#include "results/prediction.h"
#include "results/user_functions.h"
#include "results/wald.h"

using namespace blb;
using namespace blb::capi;

namespace {

constexpr std::array<const char*, BLB_REMEDY_WILD_OR_STUDENTIZE + 1> kRemedies{
    "",
    " Ask for intervals of type BLB_STUDENTIZED, which cover best here. They need "
    "blb_options_set_studentize().",
    " Give blb_options_set_freq() 1 if that is what they are, or 0 if the rows are the "
    "independent units.",
    " For such a difference, use BLB_METHOD_BOOTSTRAP.",
    " Or else use BLB_METHOD_BOOTSTRAP. On data without ties, BLB_METHOD_B_OUT_OF_N is a cheaper "
    "remedy for jumps.",
    " A run without BLB_ROWS_PLAIN_STRATA allows for that.",
    " blb_result_wild() gives sounder tests and intervals.",
    " blb_result_wild() gives sounder tests and intervals. Or else ask for intervals of type "
    "BLB_STUDENTIZED, which need blb_options_set_studentize()."};

const Result& result_of(const blb_result* result) { return present(result, "result")->value; }

int64_t integer_of(const Result& result, blb_integer which) {
  const auto integer = [](auto value) { return static_cast<int64_t>(value); };
  switch (which) {
    case BLB_SIZE:
      return integer(result.size());
    case BLB_ROWS:
      return result.rows;
    case BLB_UNITS:
      return result.units;
    case BLB_USED_B:
      return result.b;
    case BLB_USED_S:
      return integer(result.subsets.size());
    case BLB_USED_R:
      return integer(result.largest_r());
    case BLB_RESAMPLES:
      return integer(result.resamples());
    case BLB_USED_SAMPLING:
      return integer(result.sampling);
    case BLB_USED_METHOD:
      return integer(result.method);
    case BLB_USED_SEED:
      return integer(result.seed);
    case BLB_HAS_ESTIMATE:
      return integer(result.estimate.has_value());
    case BLB_HAS_STUDENTIZED:
      return integer(result.studentized());
    case BLB_NOTICES:
      return integer(result.notices.size());
    case BLB_PASSES:
      return result.passes;
    case BLB_STRATA:
      return result.strata;
    case BLB_GROUPS:
      return integer(result.groups.size());
    case BLB_IS_COMPARISON:
      return integer(!result.tests.is_empty());
    case BLB_USED_SOLVER:
      break;
  }
  return integer(result.solver);
}

double real_of(const Result& result, size_t which) {
  const ModelSummary fit = result.summary.value_or(ModelSummary());
  const Timings& time = result.timings;
  // In the order of blb_real.
  const std::array<double, BLB_REPLICATE_FLOPS + 1> values{
      fit.deviance, fit.null_deviance, fit.log_likelihood, fit.aic,
      fit.pearson,  fit.rank,          fit.observations,   time.estimate,
      time.draw,    time.subsets,      time.replicates,    time.flops};
  return values.at(which);
}

vec subset_sizes(const Result& result, bool resamples) {
  vec sizes(result.subsets.size());
  for (uword k = 0; k < sizes.n_elem; ++k) {
    const SubsetResult& subset = result.subsets[k];
    sizes[k] = resamples ? static_cast<double>(subset.deviations.n_rows)
                         : static_cast<double>(subset.rows);
  }
  return sizes;
}

mat array_of(const Result& result, int which) {
  switch (which) {
    case BLB_ESTIMATE:
      return result.full_estimate();
    case BLB_STANDARD_ERROR:
      return standard_errors(result);
    case BLB_BIAS:
      return bias(result);
    case BLB_MONTE_CARLO_ERROR:
      return monte_carlo_error(result);
    case BLB_SUBSET_SPREAD:
      return subset_spread(result);
    case BLB_SUBSET_DISTORTION:
      return distortion(result);
    case BLB_COVARIANCE:
      return covariance(result);
    case BLB_SUBSET_ROWS:
    case BLB_SUBSET_RESAMPLES:
      return subset_sizes(result, which == BLB_SUBSET_RESAMPLES);
    case BLB_SUBSET_ESTIMATES:
      return subset_estimates(result);
    case BLB_SUBSET_STANDARD_ERRORS:
      return subset_errors(result);
    case BLB_TRACE:
      return error_trace(result);
    case BLB_DEVIATIONS:
      return all_deviations(result);
    case BLB_Z_VALUE:
    case BLB_P_VALUE:
      return z_tests(result).col(static_cast<uword>(which - BLB_Z_VALUE));
    case BLB_ACCELERATION:
      return result.assessed(mean_acceleration(result));
    default:
      return failure_counts(result).col(static_cast<uword>(which - BLB_RANK_DEFICIENT));
  }
}

void write_values(const mat& values, double* out, int64_t length) {
  require_length(length, values.n_elem);
  std::copy(values.begin(), values.end(), out);
}

template <class Item>
const Item& item_at(const std::vector<Item>& items, int64_t index) {
  if (index < 0 || index >= static_cast<int64_t>(items.size())) {
    fail(Fault::kArgument, "index = ", index, ", but there are ", items.size());
  }
  return items[static_cast<size_t>(index)];
}

mat offsets_of(const blb_result* result, const blb_interval& type, double level,
               const uvec& together = {}) {
  return interval_offsets(result_of(result), checked<Interval>(type, BLB_STUDENTIZED, "type"),
                          level, together);
}

void write_ends(const blb_result* result, const mat& offsets, const blb_center& center,
                double* lower, double* upper, int64_t length) {
  present(lower, "lower");
  present(upper, "upper");
  const vec middle =
      center_of(result->value, checked<Center>(center, BLB_CENTER_SUBSETS, "center"));
  const vec low = middle + offsets.col(0);
  const vec high = middle + offsets.col(1);
  write_values(low, lower, length);
  write_values(high, upper, length);
}

uvec entries_among(const blb_result* result, const int32_t* among, int64_t length) {
  require_length(length, result_of(result).size());
  std::vector<uword> entries;
  for (uword j = 0; j < result->value.size(); ++j) {
    if (among == nullptr || among[j] != 0) entries.push_back(j);
  }
  return entries;
}

std::string warning_among(const blb_result* result, const blb_interval& type, double level,
                          const int32_t* among, int64_t length, blb_remedy& remedy) {
  return simultaneous_warning(result_of(result), checked<Interval>(type, BLB_STUDENTIZED, "type"),
                              level, entries_among(result, among, length), remedy);
}

vec contrast_of(const blb_result* result, const double* contrast, int64_t length) {
  require_length(length, result_of(result).size());
  return {present(contrast, "contrast"), result->value.size()};
}

void write_text(const std::string& words, char* text, int64_t capacity, int64_t* size) {
  write_sized(std::vector<char>(words.c_str(), words.c_str() + words.size() + 1), text, capacity,
              size);
}

}  // namespace

blb_result::blb_result(Result result) : value(std::move(result)) {
  for (const Notice& notice : value.notices)
    notices.push_back(notice.text + kRemedies.at(notice.remedy));
}

blb_status blb_result_integer(const blb_result* result, blb_integer which, int64_t* value) {
  return guarded([&] {
    *present(value, "value") =
        integer_of(result_of(result), checked<blb_integer>(which, BLB_IS_COMPARISON, "which"));
  });
}

blb_status blb_result_real(const blb_result* result, blb_real which, double* value) {
  return guarded([&] {
    *present(value, "value") =
        real_of(result_of(result), checked<size_t>(which, BLB_REPLICATE_FLOPS, "which"));
  });
}

blb_status blb_result_array(const blb_result* result, blb_array which, double* values,
                            int64_t length) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    write_values(array_of(result_of(result), checked<int>(which, BLB_ACCELERATION, "which")),
                 present(values, "values"), length);
  });
}

blb_status blb_result_effects(const blb_result* result, int64_t factor, double* effects,
                              double* links, int64_t length) {
  return guarded([&] {
    if (result_of(result).effects.empty()) {
      fail(Fault::kUnavailable, "this result has no estimates of absorbed effects");
    }
    const Effects& found = item_at(result->value.effects, factor);
    present(links, "links");
    write_values(found.values, present(effects, "effects"), length);
    write_values(found.links, links, length);
  });
}

blb_status blb_result_report(const blb_result* result, blb_report which, int64_t row,
                             const char** name, double* values, int64_t length) {
  return guarded([&] {
    const int kind = checked<int>(which, BLB_REPORT_MEAN_EFFECT, "which");
    require(row >= 0, "row", row, "at least 0");
    present(name, "name");
    for (const Report& report : result_of(result).reports) {
      if (report.kind != kind || row >= static_cast<int64_t>(report.names.size())) continue;
      write_values(report.values.row(row), present(values, "values"), length);
      *name = report.names[row].c_str();
      return;
    }
    fail(Fault::kUnavailable, "this result has no such report, or no row ", row, " of it");
  });
}

blb_status blb_result_name(const blb_result* result, int64_t index, const char** name) {
  return guarded([&] { *present(name, "name") = item_at(result_of(result).names, index).c_str(); });
}

blb_status blb_result_group(const blb_result* result, int64_t index, const char** name) {
  return guarded(
      [&] { *present(name, "name") = item_at(result_of(result).groups, index).c_str(); });
}

blb_status blb_result_notice(const blb_result* result, int64_t index, blb_notice* kind,
                             const char** text, int32_t* concerns, int64_t length) {
  return guarded([&] {
    const Notice& notice = item_at(result_of(result).notices, index);
    present(kind, "kind");
    present(text, "text");
    if (concerns != nullptr) {
      require_length(length, result->value.size());
      std::fill_n(concerns, length, 0);
      for (const uword j : notice.entries) concerns[j] = 1;
    }
    *kind = static_cast<blb_notice>(notice.kind());
    *text = item_at(result->notices, index).c_str();
  });
}

blb_status blb_result_cause(const blb_result* result, int64_t index, blb_cause* cause,
                            blb_remedy* remedy, const char** text, const double** values,
                            int64_t* count) {
  return guarded([&] {
    const Notice& notice = item_at(result_of(result).notices, index);
    *present(cause, "cause") = static_cast<blb_cause>(notice.cause);
    *present(remedy, "remedy") = static_cast<blb_remedy>(notice.remedy);
    *present(text, "text") = notice.text.c_str();
    *present(values, "values") = notice.values.data();
    *present(count, "count") = static_cast<int64_t>(notice.values.size());
  });
}

blb_status blb_result_interval(const blb_result* result, blb_interval type, blb_center center,
                               double level, double* lower, double* upper, int64_t length) {
  return guarded(
      [&] { write_ends(result, offsets_of(result, type, level), center, lower, upper, length); });
}

blb_status blb_result_simultaneous(const blb_result* result, blb_interval type, blb_center center,
                                   double level, const int32_t* among, double* lower, double* upper,
                                   int64_t length) {
  return guarded([&] {
    const uvec together = entries_among(result, among, length);
    write_ends(result, offsets_of(result, type, level, together), center, lower, upper, length);
  });
}

blb_status blb_result_width(const blb_result* result, blb_interval type, double level,
                            double* width, int64_t length) {
  return guarded([&] {
    const mat offsets = offsets_of(result, type, level);
    write_values(offsets.col(1) - offsets.col(0), present(width, "width"), length);
  });
}

blb_status blb_interval_resamples(blb_interval type, double level, int64_t* count) {
  return guarded([&] {
    *present(count, "count") =
        fewest_resamples(checked<Interval>(type, BLB_STUDENTIZED, "type"), level);
  });
}

blb_status blb_result_interval_warning(const blb_result* result, blb_interval type, double level,
                                       char* text, int64_t capacity, int64_t* size) {
  return guarded([&] {
    const auto kind = checked<Interval>(type, BLB_STUDENTIZED, "type");
    write_text(interval_warning(result_of(result), kind, level), text, capacity, size);
  });
}

blb_status blb_result_simultaneous_warning(const blb_result* result, blb_interval type,
                                           double level, const int32_t* among, int64_t length,
                                           char* text, int64_t capacity, int64_t* size) {
  return guarded([&] {
    blb_remedy remedy{};
    const std::string words = warning_among(result, type, level, among, length, remedy);
    write_text(words + kRemedies.at(remedy), text, capacity, size);
  });
}

blb_status blb_result_simultaneous_cause(const blb_result* result, blb_interval type, double level,
                                         const int32_t* among, int64_t length, blb_remedy* remedy,
                                         char* text, int64_t capacity, int64_t* size) {
  return guarded([&] {
    write_text(warning_among(result, type, level, among, length, *present(remedy, "remedy")), text,
               capacity, size);
  });
}

blb_status blb_result_wald(const blb_result* result, const double* contrasts, int64_t count,
                           int64_t given, const double* nulls, const double* covariance,
                           double* test) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    const uword size = result_of(result).size();
    const uword rows = checked_size(count, "count");
    require(given >= 0 && given < count, "given", given, "at least 0, and below count");
    const WaldTest found = wald_test(
        result->value, mat(present(contrasts, "contrasts"), rows, size), given,
        nulls != nullptr ? vec(nulls, rows) : filled(rows, 0),
        covariance != nullptr ? mat(covariance, size, size) : blb::covariance(result->value));
    write_values(vec{found.statistic, found.p_value, found.inflated ? 1.0 : 0.0},
                 present(test, "test"), 3);
  });
}

blb_status blb_result_wild(const blb_result* result, const double* contrast, int64_t length,
                           double null, int64_t draws, double level, blb_wild_weights weights,
                           double* test) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    const WildSettings settings{null, draws, level,
                                checked<WildWeights>(weights, BLB_WILD_WEBB, "weights")};
    present(test, "test");
    write_values(wild_test(result_of(result), contrast_of(result, contrast, length), settings),
                 test, 6);
  });
}

blb_status blb_result_wild_warning(const blb_result* result, const double* contrast, int64_t length,
                                   int64_t draws, double level, blb_wild_weights weights,
                                   char* text, int64_t capacity, int64_t* size) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    const WildSettings settings{0, draws, level,
                                checked<WildWeights>(weights, BLB_WILD_WEBB, "weights")};
    write_text(wild_warning(result_of(result), contrast_of(result, contrast, length), settings),
               text, capacity, size);
  });
}

blb_status blb_result_predict(const blb_result* result, const blb_table* table, int64_t first,
                              blb_link link, double level, double* values, int64_t length) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    const Table& rows = present(table, "table")->value;
    const auto spare =
        static_cast<int64_t>(result_of(result).size()) - static_cast<int64_t>(rows.columns());
    require(first >= 0 && first <= spare, "first", first,
            "the start of an entry for each of the table's columns");
    require(level >= 0 && level < 1, "level", level, "at least 0, and below 1");
    const int number = checked<int>(link, BLB_LINK_INVERSE_SQUARE, "link");
    require(number != BLB_LINK_DEFAULT, "link", number, "a link, since a result has no family");
    write_values(predict(result->value, rows, first, static_cast<Link>(number - 1), level),
                 present(values, "values"), length);
  });
}

blb_status blb_result_quality(const blb_result* result, blb_center center, blb_quality_fn measure,
                              void* user, double* quality, int64_t length) {
  return guarded([&] {
    present(measure, "measure");
    present(quality, "quality");
    const auto call = [&](const mat& estimates, const vec& middle, double* out) {
      call_back("the quality measure", [&] {
        return measure(user, estimates.memptr(), static_cast<int64_t>(estimates.n_rows),
                       static_cast<int64_t>(estimates.n_cols), middle.memptr(), out);
      });
    };
    write_values(
        average_quality(result_of(result), checked<Center>(center, BLB_CENTER_SUBSETS, "center"),
                        call, checked_size(length, "length")),
        quality, length);
  });
}

blb_status blb_result_transform(const blb_result* result, blb_transform_fn function, void* user,
                                int64_t size, const char* const* names, blb_result** transformed) {
  return create(transformed, "transformed", [&] {
    present(function, "function");
    const uword count = checked_size(size, "size");
    const auto call = [&](const vec& estimate, double* out) {
      call_back("the function", [&] {
        return function(user, estimate.memptr(), static_cast<int64_t>(estimate.n_elem), out);
      });
    };
    return transform_result(result_of(result), call,
                            names != nullptr ? copy_names(names, count) : numbered_names(size));
  });
}

blb_status blb_result_compare(const blb_result* result, blb_comparison type, int64_t reference,
                              blb_result** compared) {
  return create(compared, "compared", [&] {
    const auto kind = checked<Comparison>(type, BLB_COMPARISON_LIFT, "type");
    return compare(result_of(result), kind, pairs_of(result_of(result), kind, reference));
  });
}

blb_status blb_result_compare_pairs(const blb_result* result, blb_comparison type,
                                    const int64_t* entries, const int64_t* references,
                                    const char* const* names, int64_t count,
                                    blb_result** compared) {
  return create(compared, "compared", [&] {
    const Result& whole = result_of(result);
    const uword size = checked_size(count, "count");
    const auto positions = [&](const int64_t* given, const char* name) {
      uvec at(size);
      for (uword j = 0; j < size; ++j) {
        at[j] = static_cast<uword>(present(given, name)[j]);
        require(at[j] < whole.size(), name, given[j],
                text("positions below ", whole.size()).c_str());
      }
      return at;
    };
    return compare(whole, checked<Comparison>(type, BLB_COMPARISON_LIFT, "type"),
                   {positions(entries, "entries"), positions(references, "references"),
                    copy_names(names, size)});
  });
}

blb_status blb_result_serialize(const blb_result* result, void* bytes, int64_t capacity,
                                int64_t* size) {
  return guarded([&] { write_sized(store_result(result_of(result)), bytes, capacity, size); });
}

blb_status blb_result_deserialize(const void* bytes, int64_t size, blb_result** result) {
  return create(result, "result", [&] { return read_bytes(load_result, bytes, size); });
}

void blb_result_free(blb_result* result) { delete result; }
