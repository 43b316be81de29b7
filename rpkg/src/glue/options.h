// Settings (see R/run-settings.R) as blb_options that poll for interrupts and report progress.
#ifndef BLB_R_OPTIONS_H
#define BLB_R_OPTIONS_H

#include "glue/enums.h"

namespace glue {

// A setting that is absent keeps the library's default.
class Options {
 public:
  Options(SEXP settings, Guard& guard)
      : guard_(guard),
        progress_(element(settings, "report")),
        options_(create<OptionsHandle>(blb_options_create)) {
    set_size(settings, "b", blb_options_set_b);
    set_size(settings, "s", blb_options_set_s);
    set_size(settings, "r", blb_options_set_r);
    set_number(settings, "gamma", blb_options_set_gamma);
    set_number(settings, "seed", blb_options_set_seed);
    set_number(settings, "threads", blb_options_set_threads);
    set_number(settings, "rate", blb_options_set_rate);
    set_number(settings, "block", blb_options_set_block);
    set_number(settings, "precision", blb_options_set_precision);
    set_number(settings, "studentize", blb_options_set_studentize);
    set_number(settings, "freq", blb_options_set_freq);
    set_number(settings, "one_pass", blb_options_set_skip_estimate);
    set_number(settings, "memory_limit", blb_options_set_memory_limit);
    set_choice(settings, "sampling", kSamplings, blb_options_set_sampling);
    set_choice(settings, "method", kMethods, blb_options_set_method);
    set_choice(settings, "counts", kCounts, blb_options_set_counts);
    blb_options* options = options_.get();
    if (has(settings, "epsilon")) {
      check(blb_options_set_stopping(options, number(settings, "epsilon"),
                                     count(settings, "window_r"), count(settings, "window_s")));
      check(blb_options_set_caps(options, count(settings, "max_r"), count(settings, "max_s")));
    }
    if (has(settings, "estimate")) {
      const Rcpp::NumericVector estimate(element(settings, "estimate"));
      check(blb_options_set_estimate(options, estimate.begin(), estimate.size()));
    }
    check(blb_options_set_cancel(options, interrupted, this));
    check(blb_options_set_announce(options, announce, this));
    if (!progress_.isNULL()) check(blb_options_set_progress(options, report, this));
  }
  Options(const Options&) = delete;
  Options& operator=(const Options&) = delete;

  [[nodiscard]] const blb_options* get() const { return options_.get(); }

 private:
  template <class T>
  using Setter = blb_status (*)(blb_options*, T);

  template <class T>
  void set_number(SEXP settings, const char* name, Setter<T> set) {
    if (has(settings, name)) check(set(options_.get(), static_cast<T>(number(settings, name))));
  }

  void set_size(SEXP settings, const char* name, Setter<int64_t> set) {
    if (TYPEOF(element(settings, name)) == STRSXP) {
      check(set(options_.get(), BLB_AUTO));
    } else {
      set_number(settings, name, set);
    }
  }

  template <class Enum>
  void set_choice(SEXP settings, const char* name, const Names<Enum>& names, Setter<Enum> set) {
    if (has(settings, name)) check(set(options_.get(), from_name(names, element(settings, name))));
  }

  static int interrupted(void* user) {
    return static_cast<Options*>(user)->guard_.protect([] { R_CheckUserInterrupt(); });
  }

  static void report(void* user, blb_stage stage, int64_t done, int64_t total) {
    auto* self = static_cast<Options*>(user);
    self->guard_.protect([&] {
      const Rcpp::Function progress(self->progress_);
      progress(stage == BLB_STAGE_SCAN ? "scan" : "resample", static_cast<double>(done),
               static_cast<double>(total));
    });
  }

  static int announce(void* user, const char* text) {
    return static_cast<Options*>(user)->guard_.protect([&] {
      const Rcpp::Function inform("inform_blb", Rcpp::Environment::namespace_env("blb"));
      inform("fallback", Rcpp::String(text, CE_UTF8));
    });
  }

  Guard& guard_;
  Rcpp::RObject progress_;
  OptionsHandle options_;
};

}  // namespace glue

#endif  // BLB_R_OPTIONS_H
