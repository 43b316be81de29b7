// Reading a result through the accessors.
#ifndef BLB_TESTS_HOST_CONTENTS_H
#define BLB_TESTS_HOST_CONTENTS_H

#include <map>
#include <string>

#include "handles.h"

namespace host {

inline int64_t integer(const Result& result, blb_integer which) {
  int64_t value = 0;
  ok(blb_result_integer(result.get(), which, &value));
  return value;
}

inline double real(const Result& result, blb_real which) {
  double value = 0;
  ok(blb_result_real(result.get(), which, &value));
  return value;
}

inline int64_t array_length(const Result& result, blb_array which) {
  const int64_t p = integer(result, BLB_SIZE);
  const int64_t s = integer(result, BLB_USED_S);
  if (which < BLB_COVARIANCE || which >= BLB_Z_VALUE) return p;
  if (which == BLB_COVARIANCE) return p * p;
  if (which < BLB_SUBSET_ESTIMATES) return s;
  if (which < BLB_DEVIATIONS) return s * p;
  return integer(result, BLB_RESAMPLES) * p;
}

inline Values array(const Result& result, blb_array which) {
  Values values(array_length(result, which));
  ok(blb_result_array(result.get(), which, values.data(), length(values)));
  return values;
}

// The p lower ends, then the p upper ends.
inline Values interval(const Result& result, blb_interval type,
                       blb_center center = BLB_CENTER_FULL) {
  const int64_t p = integer(result, BLB_SIZE);
  Values ends(2 * p);
  ok(blb_result_interval(result.get(), type, center, 0.95, ends.data(), ends.data() + p, p));
  return ends;
}

inline Values width(const Result& result, blb_interval type) {
  Values widths(integer(result, BLB_SIZE));
  ok(blb_result_width(result.get(), type, 0.95, widths.data(), length(widths)));
  return widths;
}

inline std::vector<std::string> names(const Result& result) {
  std::vector<std::string> all;
  for (int64_t j = 0; j < integer(result, BLB_SIZE); ++j) {
    const char* name = nullptr;
    ok(blb_result_name(result.get(), j, &name));
    all.emplace_back(name);
  }
  return all;
}

struct Notice {
  std::string text;
  std::vector<int32_t> concerns;
};

inline std::multimap<blb_notice, Notice> notices(const Result& result) {
  std::multimap<blb_notice, Notice> all;
  for (int64_t i = 0; i < integer(result, BLB_NOTICES); ++i) {
    blb_notice kind{};
    const char* text = nullptr;
    std::vector<int32_t> concerns(integer(result, BLB_SIZE));
    ok(blb_result_notice(result.get(), i, &kind, &text, concerns.data(), length(concerns)));
    all.emplace(kind, Notice{text, concerns});
  }
  return all;
}

// The effects of a factor's levels, then their links.
inline Values effects(const Result& result, int64_t factor, int64_t levels) {
  Values values(2 * levels);
  ok(blb_result_effects(result.get(), factor, values.data(), values.data() + levels, levels));
  return values;
}

using Contents = std::map<std::string, Values>;

// Everything that a result holds about the data, so neither timings nor the number of passes.
inline Contents contents(const Result& result) {
  Contents all;
  const auto add = [&](const std::string& kind, int number, const auto& read) {
    try {
      all[kind + std::to_string(number)] = read();
    } catch (const Failure& failure) {
      if (failure.status != BLB_ERROR_UNAVAILABLE) throw;
    }
  };
  for (int i = BLB_SIZE; i <= BLB_USED_SOLVER; ++i) {
    if (i == BLB_PASSES) continue;
    add("integer", i, [&] { return Values{static_cast<double>(integer(result, blb_integer(i)))}; });
  }
  for (int i = BLB_DEVIANCE; i <= BLB_OBSERVATIONS; ++i) {
    add("real", i, [&] { return Values{real(result, blb_real(i))}; });
  }
  for (int i = BLB_ESTIMATE; i <= BLB_DEVIATIONS; ++i) {
    add("array", i, [&] { return array(result, blb_array(i)); });
  }
  for (int i = BLB_PERCENTILE; i <= BLB_STUDENTIZED; ++i) {
    add("interval", i, [&] { return interval(result, blb_interval(i)); });
    add("averaged", i, [&] { return interval(result, blb_interval(i), BLB_CENTER_SUBSETS); });
    add("width", i, [&] { return width(result, blb_interval(i)); });
  }
  for (const auto& [kind, notice] : notices(result)) {
    all["notice" + std::to_string(kind)].assign(notice.concerns.begin(), notice.concerns.end());
  }
  for (const std::string& name : names(result)) all["name:" + name];
  return all;
}

}  // namespace host

#endif
