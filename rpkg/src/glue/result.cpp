// Reads a serialised result.
#include <cmath>

#include "glue/table.h"
#include "routines.h"

namespace glue {
namespace {

const Names<blb_integer> kIntegers = {{"size", BLB_SIZE},
                                      {"rows", BLB_ROWS},
                                      {"n", BLB_UNITS},
                                      {"b", BLB_USED_B},
                                      {"s", BLB_USED_S},
                                      {"r", BLB_USED_R},
                                      {"resamples", BLB_RESAMPLES},
                                      {"seed", BLB_USED_SEED},
                                      {"has_estimate", BLB_HAS_ESTIMATE},
                                      {"has_studentized", BLB_HAS_STUDENTIZED},
                                      {"passes", BLB_PASSES},
                                      {"strata", BLB_STRATA}};

const Names<blb_real> kReals = {
    {"deviance", BLB_DEVIANCE},        {"null.deviance", BLB_NULL_DEVIANCE},
    {"loglik", BLB_LOG_LIKELIHOOD},    {"aic", BLB_AIC},
    {"pearson", BLB_PEARSON},          {"rank", BLB_RANK},
    {"observations", BLB_OBSERVATIONS}};

// Each side of an array is one of the result's counts, or absent.
struct Array {
  blb_array which;
  blb_integer rows;
  bool by_entry;  // whether it has a column for each entry of the estimate
};

const Names<Array> kArrays = {{"estimate", {BLB_ESTIMATE, BLB_SIZE, false}},
                              {"se", {BLB_STANDARD_ERROR, BLB_SIZE, false}},
                              {"z", {BLB_Z_VALUE, BLB_SIZE, false}},
                              {"p", {BLB_P_VALUE, BLB_SIZE, false}},
                              {"acceleration", {BLB_ACCELERATION, BLB_SIZE, false}},
                              {"bias", {BLB_BIAS, BLB_SIZE, false}},
                              {"mc_error", {BLB_MONTE_CARLO_ERROR, BLB_SIZE, false}},
                              {"spread", {BLB_SUBSET_SPREAD, BLB_SIZE, false}},
                              {"distortion", {BLB_SUBSET_DISTORTION, BLB_SIZE, false}},
                              {"rank_deficient", {BLB_RANK_DEFICIENT, BLB_SIZE, false}},
                              {"separated", {BLB_SEPARATED, BLB_SIZE, false}},
                              {"unconverged", {BLB_UNCONVERGED, BLB_SIZE, false}},
                              {"not_finite", {BLB_NOT_FINITE, BLB_SIZE, false}},
                              {"covariance", {BLB_COVARIANCE, BLB_SIZE, true}},
                              {"subset_rows", {BLB_SUBSET_ROWS, BLB_USED_S, false}},
                              {"subset_resamples", {BLB_SUBSET_RESAMPLES, BLB_USED_S, false}},
                              {"subset_estimates", {BLB_SUBSET_ESTIMATES, BLB_USED_S, true}},
                              {"subset_se", {BLB_SUBSET_STANDARD_ERRORS, BLB_USED_S, true}},
                              {"trace", {BLB_TRACE, BLB_USED_S, true}},
                              {"deviations", {BLB_DEVIATIONS, BLB_RESAMPLES, true}}};

// The library's "unknown" is NaN; R's is NA.
template <class Vector>
Vector with_na(Vector values) {
  std::replace_if(
      values.begin(), values.end(), [](double value) { return std::isnan(value); }, NA_REAL);
  return values;
}

class Result {
 public:
  explicit Result(SEXP bytes) : result_(deserialize<ResultHandle>(blb_result_deserialize, bytes)) {}

  [[nodiscard]] const blb_result* get() const { return result_.get(); }
  [[nodiscard]] int64_t size() const { return integer(BLB_SIZE); }

  [[nodiscard]] int64_t integer(blb_integer which) const {
    int64_t value = 0;
    check(blb_result_integer(get(), which, &value));
    return value;
  }

  [[nodiscard]] double real(blb_real which) const {
    double value = NA_REAL;
    const bool known = available(blb_result_real(get(), which, &value)) && !std::isnan(value);
    return known ? value : NA_REAL;
  }

  // All NA where the result does not hold the array.
  [[nodiscard]] Rcpp::NumericVector array(const Array& shape) const {
    const int64_t rows = integer(shape.rows);
    Rcpp::NumericVector values(rows * (shape.by_entry ? size() : 1), NA_REAL);
    available(blb_result_array(get(), shape.which, values.begin(), values.size()));
    if (shape.by_entry) values.attr("dim") = Rcpp::Dimension(rows, size());
    return with_na(values);
  }

  // `read` is blb_result_name() or its like.
  [[nodiscard]] Rcpp::CharacterVector names(decltype(blb_result_name)& read,
                                            blb_integer count) const {
    Rcpp::CharacterVector names(integer(count));
    for (R_xlen_t i = 0; i < names.size(); ++i) {
      const char* name = nullptr;
      check(read(get(), i, &name));
      names[i] = Rcpp::String(name, CE_UTF8);
    }
    return names;
  }

  [[nodiscard]] Rcpp::List notices() const {
    Rcpp::List notices(integer(BLB_NOTICES));
    for (R_xlen_t i = 0; i < notices.size(); ++i) {
      blb_notice kind{};
      blb_cause cause{};
      blb_remedy remedy{};
      const char* text = nullptr;
      const double* values = nullptr;
      int64_t count = 0;
      Rcpp::LogicalVector concerns(size());
      check(blb_result_notice(get(), i, &kind, &text, concerns.begin(), size()));
      check(blb_result_cause(get(), i, &cause, &remedy, &text, &values, &count));
      using Rcpp::_;
      notices[i] = Rcpp::List::create(
          _["kind"] = to_name(kNotices, kind), _["warning"] = kind < BLB_NOTICE_UNIFORM_FALLBACK,
          _["text"] = Rcpp::String(text, CE_UTF8), _["cause"] = static_cast<int>(cause),
          _["values"] = Rcpp::NumericVector(values, values + count),
          _["remedy"] = static_cast<int>(remedy), _["concerns"] = concerns);
    }
    return notices;
  }

 private:
  static bool available(blb_status status) {
    if (status != BLB_ERROR_UNAVAILABLE) check(status);
    return status == BLB_OK;
  }

  ResultHandle result_;
};

// `function` is blb_result_interval_warning() or its like.
template <class Function, class... Arguments>
Rcpp::String words(const Function& function, Arguments... arguments) {
  int64_t size = 0;
  check(function(arguments..., nullptr, 0, &size));
  std::vector<char> text(size);
  check(function(arguments..., text.data(), size, &size));
  return {text.data(), CE_UTF8};
}

// An R function that the library calls for `length` values at a time.
struct Callback {
  Rcpp::Function function;
  int64_t length;
  Guard guard;

  static int measure(void* user, const double* estimates, int64_t resamples, int64_t size,
                     const double* center, double* quality) {
    auto* self = static_cast<Callback*>(user);
    return self->guard.protect([&] {
      const Rcpp::NumericMatrix replicates(static_cast<int>(resamples), static_cast<int>(size),
                                           estimates);
      const Rcpp::RObject returned =
          self->function(with_na(replicates), with_na(Rcpp::NumericVector(center, center + size)));
      copy_numbers(returned, quality, self->length);
    });
  }

  static int transform(void* user, const double* estimate, int64_t size, double* value) {
    auto* self = static_cast<Callback*>(user);
    return self->guard.protect([&] {
      const Rcpp::RObject returned =
          self->function(with_na(Rcpp::NumericVector(estimate, estimate + size)));
      copy_numbers(returned, value, self->length);
    });
  }
};

Rcpp::List facts(const Result& result) {
  Rcpp::List facts;
  for (const auto& [name, which] : kIntegers) {
    facts[name] = static_cast<double>(result.integer(which));
  }
  for (const auto& [name, which] : kReals) facts[name] = result.real(which);
  facts["sampling"] = to_name(kSamplings, result.integer(BLB_USED_SAMPLING));
  facts["method"] = to_name(kMethods, result.integer(BLB_USED_METHOD));
  facts["solver"] = to_name(kSolvers, result.integer(BLB_USED_SOLVER));
  facts["names"] = result.names(blb_result_name, BLB_SIZE);
  facts["groups"] = result.names(blb_result_group, BLB_GROUPS);
  facts["estimate"] = result.array({BLB_ESTIMATE, BLB_SIZE, false});
  facts["notices"] = result.notices();
  return facts;
}

}  // namespace
}  // namespace glue

BLB_ROUTINE(result_facts, (SEXP bytes)) {
  return glue::entry([&] { return glue::facts(glue::Result(bytes)); });
}

BLB_ROUTINE(result_arrays, (SEXP bytes, SEXP names)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    Rcpp::List arrays(Rf_xlength(names));
    for (R_xlen_t i = 0; i < arrays.size(); ++i) {
      arrays[i] = result.array(glue::from_name(glue::kArrays, STRING_ELT(names, i)));
    }
    arrays.names() = names;
    return arrays;
  });
}

// For each row, its name and its `width` values.
BLB_ROUTINE(result_report, (SEXP bytes, SEXP which, SEXP width)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    Rcpp::List rows;
    for (int64_t row = 0;; ++row) {
      Rcpp::NumericVector values(Rf_asInteger(width));
      const char* name = nullptr;
      const blb_status status =
          blb_result_report(result.get(), glue::from_name(glue::kReports, which), row, &name,
                            values.begin(), values.size());
      if (status == BLB_ERROR_UNAVAILABLE) return rows;
      glue::check(status);
      rows.push_back(Rcpp::List::create(Rcpp::String(name, CE_UTF8), glue::with_na(values)));
    }
  });
}

// A column of effects, and one of links.
BLB_ROUTINE(result_effects, (SEXP bytes, SEXP factor, SEXP levels)) {
  return glue::entry([&] {
    Rcpp::NumericMatrix values(Rf_asInteger(levels), 2);
    glue::check(blb_result_effects(glue::Result(bytes).get(), Rf_asInteger(factor), values.begin(),
                                   values.begin() + values.nrow(), values.nrow()));
    return glue::with_na(values);
  });
}

// `together` says of each entry whether its interval is one of those that are to cover at once.
BLB_ROUTINE(result_interval, (SEXP bytes, SEXP type, SEXP center, SEXP level, SEXP together)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    Rcpp::NumericMatrix ends(static_cast<int>(result.size()), 2);
    glue::check(blb_result_simultaneous(result.get(), glue::from_name(glue::kIntervals, type),
                                        glue::from_name(glue::kCenters, center), Rf_asReal(level),
                                        LOGICAL_RO(together), ends.begin(),
                                        ends.begin() + result.size(), Rf_xlength(together)));
    return glue::with_na(ends);
  });
}

BLB_ROUTINE(result_width, (SEXP bytes, SEXP type, SEXP level)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    Rcpp::NumericVector width(result.size());
    glue::check(blb_result_width(result.get(), glue::from_name(glue::kIntervals, type),
                                 Rf_asReal(level), width.begin(), width.size()));
    return glue::with_na(width);
  });
}

// The words for too few resamples, those for the entries `together`, and their remedy.
BLB_ROUTINE(result_interval_warnings, (SEXP bytes, SEXP type, SEXP level, SEXP together)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    const auto words = [&](const auto& function, auto... arguments) {
      return glue::words(function, result.get(), glue::from_name(glue::kIntervals, type),
                         Rf_asReal(level), arguments...);
    };
    blb_remedy remedy{};
    const Rcpp::String joint =
        words(blb_result_simultaneous_cause, LOGICAL_RO(together), Rf_xlength(together), &remedy);
    return Rcpp::List::create(words(blb_result_interval_warning), joint, static_cast<int>(remedy));
  });
}

// As blb_result_wald(), with a matrix of `contrasts`.
BLB_ROUTINE(result_wald, (SEXP bytes, SEXP contrasts, SEXP given, SEXP covariance)) {
  return glue::entry([&] {
    Rcpp::NumericVector test(3);
    glue::check(blb_result_wald(glue::Result(bytes).get(), REAL_RO(contrasts), Rf_nrows(contrasts),
                                Rf_asInteger(given), nullptr,
                                Rcpp::NumericVector(covariance).begin(), test.begin()));
    return glue::with_na(test);
  });
}

// For each row of `contrasts`: the values of blb_result_wild(), and the words of any warning.
BLB_ROUTINE(result_wild,
            (SEXP bytes, SEXP contrasts, SEXP nulls, SEXP draws, SEXP level, SEXP weights)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    const auto count = static_cast<int64_t>(Rf_asReal(draws));
    const auto kind = glue::from_name(glue::kWildWeights, weights);
    Rcpp::NumericMatrix rows(contrasts);
    Rcpp::List tests(rows.nrow());
    for (int k = 0; k < rows.nrow(); ++k) {
      const Rcpp::NumericVector contrast = rows.row(k);
      Rcpp::NumericVector test(6);
      glue::check(blb_result_wild(result.get(), contrast.begin(), contrast.size(),
                                  REAL_RO(nulls)[k], count, Rf_asReal(level), kind, test.begin()));
      tests[k] = Rcpp::List::create(
          glue::with_na(test), glue::words(blb_result_wild_warning, result.get(), contrast.begin(),
                                           contrast.size(), count, Rf_asReal(level), kind));
    }
    return tests;
  });
}

// As blb_result_predict(), on the link's scale.
BLB_ROUTINE(result_predict, (SEXP bytes, SEXP design, SEXP level)) {
  return glue::entry([&] {
    Rcpp::NumericMatrix values(static_cast<int>(glue::count(design, "rows")), 4);
    glue::check(blb_result_predict(glue::Result(bytes).get(), glue::Table(design).get(), 0,
                                   BLB_LINK_IDENTITY, Rf_asReal(level), values.begin(),
                                   values.size()));
    return glue::with_na(values);
  });
}

BLB_ROUTINE(result_quality, (SEXP bytes, SEXP center, SEXP measure, SEXP length)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    glue::Callback callback{measure, Rf_asInteger(length), {}};
    Rcpp::NumericVector quality(callback.length);
    callback.guard.finish(blb_result_quality(result.get(), glue::from_name(glue::kCenters, center),
                                             glue::Callback::measure, &callback, quality.begin(),
                                             quality.size()));
    return glue::with_na(quality);
  });
}

BLB_ROUTINE(result_transform, (SEXP bytes, SEXP function, SEXP names)) {
  return glue::entry([&] {
    const glue::Result result(bytes);
    glue::Callback callback{function, Rf_xlength(names), {}};
    const auto labels = glue::utf8(names);
    const auto transformed = callback.guard.create<glue::ResultHandle>(
        blb_result_transform, result.get(), glue::Callback::transform, &callback, callback.length,
        labels.data());
    return glue::serialize(blb_result_serialize, transformed.get());
  });
}

// The positions count from 1.
BLB_ROUTINE(result_compare, (SEXP bytes, SEXP type, SEXP entries, SEXP references, SEXP names)) {
  return glue::entry([&] {
    const auto compared = glue::create<glue::ResultHandle>(
        blb_result_compare_pairs, glue::Result(bytes).get(),
        glue::from_name(glue::kComparisons, type), glue::positions(entries).data(),
        glue::positions(references).data(), glue::utf8(names).data(), Rf_xlength(names));
    return glue::serialize(blb_result_serialize, compared.get());
  });
}
