// Options. Each setter checks its own value; a run checks how they go together.
#include "convert.h"
#include "handles.h"

using namespace blb;
using namespace blb::capi;

namespace {

template <class Change>
blb_status change_options(blb_options* options, const Change& change) {
  return guarded([&] { change(present(options, "options")->value); });
}

// Empty for BLB_AUTO.
std::optional<int64_t> count_or_auto(int64_t value, const char* name) {
  if (value == BLB_AUTO) return std::nullopt;
  require(value >= 1, name, value, "at least 1, or automatic");
  return value;
}

int64_t at_least_one(int64_t value, const char* name) {
  require(value >= 1, name, value, "at least 1");
  return value;
}

double positive_number(double value, const char* name) {
  require(value > 0 && std::isfinite(value), name, value, "positive and finite");
  return value;
}

}  // namespace

blb_status blb_options_default(blb_setting which, double* value) {
  return guarded([&] {
    const Options usual;
    const auto real = [](int64_t count) { return static_cast<double>(count); };
    // In the order of blb_setting.
    const std::array<double, BLB_SETTING_MEMORY_LIMIT + 1> values{real(usual.s.value()),
                                                                  real(usual.r.value()),
                                                                  usual.stopping_r.epsilon,
                                                                  real(usual.stopping_r.window),
                                                                  real(usual.stopping_s.window),
                                                                  real(usual.max_r),
                                                                  real(usual.max_s),
                                                                  usual.memory_limit};
    *present(value, "value") = values.at(checked<size_t>(which, BLB_SETTING_MEMORY_LIMIT, "which"));
  });
}

blb_status blb_default_b(int64_t units, int64_t* b) {
  return guarded([&] {
    require(units > 0, "units", units, "at least 1");
    *present(b, "b") = SizeRule().at(units, 1);
  });
}

blb_status blb_options_create(blb_options** options) {
  return create(options, "options", [] { return Options(); });
}

void blb_options_free(blb_options* options) { delete options; }

blb_status blb_options_set_b(blb_options* options, int64_t b) {
  return change_options(options, [&](Options& to) {
    to.b = {count_or_auto(b, "b"), {}};
    to.search_b = b == BLB_AUTO;
  });
}

blb_status blb_options_set_gamma(blb_options* options, double gamma) {
  return change_options(options, [&](Options& to) {
    require(gamma > 0 && gamma < 1, "gamma", gamma, "between 0 and 1");
    to.b = {{}, gamma};
    to.search_b = false;
  });
}

blb_status blb_options_set_s(blb_options* options, int64_t s) {
  return change_options(options, [&](Options& to) { to.s = count_or_auto(s, "s"); });
}

blb_status blb_options_set_r(blb_options* options, int64_t r) {
  return change_options(options, [&](Options& to) { to.r = count_or_auto(r, "r"); });
}

blb_status blb_options_set_seed(blb_options* options, uint64_t seed) {
  return change_options(options, [&](Options& to) { to.seed = seed; });
}

blb_status blb_options_set_threads(blb_options* options, int32_t threads) {
  return change_options(options, [&](Options& to) {
    require(threads >= 0, "threads", threads, "at least 1, or 0 for all processors");
    to.threads = threads > 0 ? std::optional<int>(threads) : std::nullopt;
  });
}

blb_status blb_options_set_sampling(blb_options* options, blb_sampling sampling) {
  return change_options(options, [&](Options& to) {
    to.sampling = checked<Sampling>(sampling, BLB_SAMPLING_INFLUENCE, "sampling");
  });
}

blb_status blb_options_set_method(blb_options* options, blb_method method) {
  return change_options(options, [&](Options& to) {
    to.method = checked<Method>(method, BLB_METHOD_SUBSAMPLING, "method");
  });
}

blb_status blb_options_set_counts(blb_options* options, blb_counts counts) {
  return change_options(options, [&](Options& to) {
    to.poisson_counts = checked<int>(counts, BLB_COUNTS_POISSON, "counts") == BLB_COUNTS_POISSON;
  });
}

blb_status blb_options_set_rate(blb_options* options, double rate) {
  return change_options(options, [&](Options& to) { to.rate = positive_number(rate, "rate"); });
}

blb_status blb_options_set_block(blb_options* options, double mean_length) {
  return change_options(options, [&](Options& to) {
    require(mean_length >= 1 && std::isfinite(mean_length), "block", mean_length,
            "finite and at least 1");
    to.block = mean_length;
  });
}

blb_status blb_options_set_stopping(blb_options* options, double epsilon, int64_t window_r,
                                    int64_t window_s) {
  return change_options(options, [&](Options& to) {
    const StoppingRule for_r{positive_number(epsilon, "epsilon"),
                             at_least_one(window_r, "window_r")};
    to.stopping_s = {epsilon, at_least_one(window_s, "window_s")};
    to.stopping_r = for_r;
  });
}

blb_status blb_options_set_caps(blb_options* options, int64_t max_r, int64_t max_s) {
  return change_options(options, [&](Options& to) {
    at_least_one(max_r, "max_r");
    to.max_s = at_least_one(max_s, "max_s");
    to.max_r = max_r;
  });
}

blb_status blb_options_set_precision(blb_options* options, double precision) {
  return change_options(
      options, [&](Options& to) { to.precision = positive_number(precision, "precision"); });
}

blb_status blb_options_set_studentize(blb_options* options, int studentize) {
  return change_options(options, [&](Options& to) { to.studentize = studentize != 0; });
}

blb_status blb_options_set_estimate(blb_options* options, const double* estimate, int64_t size) {
  return change_options(options, [&](Options& to) {
    to.estimate = vec(present(estimate, "estimate"), checked_size(size, "size"));
  });
}

blb_status blb_options_set_skip_estimate(blb_options* options, int skip) {
  return change_options(options, [&](Options& to) { to.skip_estimate = skip != 0; });
}

blb_status blb_options_set_freq(blb_options* options, int freq) {
  return change_options(options, [&](Options& to) { to.frequencies = freq != 0; });
}

blb_status blb_options_set_memory_limit(blb_options* options, int64_t bytes) {
  return change_options(options, [&](Options& to) {
    to.memory_limit = static_cast<double>(at_least_one(bytes, "memory_limit"));
  });
}

blb_status blb_options_set_progress(blb_options* options, blb_progress_fn progress, void* user) {
  return change_options(options, [&](Options& to) {
    if (progress == nullptr) {
      to.hooks.progress = nullptr;
      return;
    }
    to.hooks.progress = [progress, user](Stage stage, int64_t done, int64_t total) {
      progress(user, stage == Stage::kScan ? BLB_STAGE_SCAN : BLB_STAGE_RESAMPLE, done, total);
    };
  });
}

blb_status blb_options_set_cancel(blb_options* options, blb_cancel_fn cancel, void* user) {
  return change_options(options, [&](Options& to) {
    if (cancel == nullptr) {
      to.hooks.cancelled = nullptr;
      return;
    }
    to.hooks.cancelled = [cancel, user] { return cancel(user) != 0; };
  });
}

blb_status blb_options_set_announce(blb_options* options, blb_announce_fn announce, void* user) {
  return change_options(options, [&](Options& to) {
    if (announce == nullptr) {
      to.hooks.announce = nullptr;
      return;
    }
    to.hooks.announce = [announce, user](const std::string& words) {
      call_back("the announcement", [&] { return announce(user, words.c_str()); });
    };
  });
}
