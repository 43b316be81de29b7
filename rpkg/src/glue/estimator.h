// An estimator's description (see R/run.R) as a blb_estimator.
#ifndef BLB_R_ESTIMATOR_H
#define BLB_R_ESTIMATOR_H

#include "glue/enums.h"

namespace glue {

class Estimator {
 public:
  Estimator(SEXP description, Guard& guard) : guard_(guard), description_(description) {
    if (has(description, "tau")) {
      const Rcpp::NumericVector taus(element(description, "tau"));
      estimator_ =
          create<EstimatorHandle>(blb_estimator_quantile_regression, taus.begin(), taus.size());
    } else if (has(description, "endogenous")) {
      const auto endogenous = positions(element(description, "endogenous"));
      estimator_ = create<EstimatorHandle>(blb_estimator_instruments, endogenous.data(),
                                           static_cast<int64_t>(endogenous.size()),
                                           count(description, "instruments"));
    } else if (has(description, "start")) {
      const Rcpp::NumericVector start(element(description, "start"));
      estimator_ =
          create<EstimatorHandle>(blb_estimator_equations, equations<false>,
                                  flag(description, "jacobian") ? equations<true> : nullptr, this,
                                  start.begin(), start.size(), BLB_CALLBACK_CALLING_THREAD);
      check(blb_estimator_set_prepare(estimator_.get(), prepare, release));
    } else if (has(description, "family")) {
      create_glm(description);
      if (has(description, "columns")) create_effects(description);
    } else if (has(description, "prepare")) {
      estimator_ = create<EstimatorHandle>(blb_estimator_callback, estimate, this,
                                           count(description, "size"),
                                           BLB_CALLBACK_CALLING_THREAD | BLB_CALLBACK_ANY_ROWS);
      check(blb_estimator_set_prepare(estimator_.get(), prepare, release));
      if (const auto extras = utf8(element(description, "influence")); !extras.empty()) {
        check(blb_estimator_set_influence(estimator_.get(), extras.data(),
                                          static_cast<int64_t>(extras.size()),
                                          Rf_asLogical(element(description, "exact"))));
      }
      if (has(description, "on_batch")) {
        check(blb_estimator_set_rows(estimator_.get(), on_batch, row_flags()));
      }
    } else if (has(description, "on_batch")) {
      estimator_ = create<EstimatorHandle>(blb_estimator_rows, on_batch, this,
                                           count(description, "size"), row_flags());
    } else {
      create_statistics(description);
    }
    if (const auto names = utf8(element(description, "names")); !names.empty()) {
      check(blb_estimator_set_names(estimator_.get(), names.data(),
                                    static_cast<int64_t>(names.size())));
    }
    if (const auto groups = utf8(element(description, "groups")); !groups.empty()) {
      check(blb_estimator_set_groups(estimator_.get(),
                                     utf8(element(description, "group_extra")).at(0), groups.data(),
                                     static_cast<int64_t>(groups.size())));
    }
  }
  Estimator(const Estimator&) = delete;
  Estimator& operator=(const Estimator&) = delete;

  [[nodiscard]] const blb_estimator* get() const { return estimator_.get(); }

 private:
  void create_statistics(SEXP description) {
    std::vector<blb_statistic> statistics;
    for (SEXP name : Rcpp::List(element(description, "statistic")))
      statistics.push_back(from_name(kStatistics, name));
    const Rcpp::NumericVector probs(element(description, "probs"));
    estimator_ = create<EstimatorHandle>(blb_estimator_statistics, statistics.data(),
                                         static_cast<int64_t>(statistics.size()), probs.begin(),
                                         probs.size(), number(description, "threshold"));
  }

  void create_glm(SEXP description) {
    estimator_ = create<EstimatorHandle>(blb_estimator_glm,
                                         from_name(kFamilies, element(description, "family")),
                                         from_name(kLinks, element(description, "link")));
    blb_estimator* glm = estimator_.get();
    if (has(description, "theta"))
      check(blb_estimator_set_theta(glm, number(description, "theta")));
    if (has(description, "lambda")) {
      check(blb_estimator_set_ridge(glm, number(description, "lambda")));
    }
    if (has(description, "solver")) {
      check(blb_estimator_set_solver(glm, from_name(kSolvers, element(description, "solver"))));
    }
  }

  // Around the GLM.
  void create_effects(SEXP description) {
    estimator_ =
        create<EstimatorHandle>(blb_estimator_effects, get(), count(description, "columns"));
    for (SEXP effect : Rcpp::List(element(description, "effects"))) {
      const auto coefficients = positions(element(effect, "coefficients"));
      const Rcpp::NumericMatrix factors(element(effect, "factors"));
      check(blb_estimator_add_effect(
          estimator_.get(), from_name(kEffects, element(effect, "type")),
          utf8(element(effect, "names")).data(), factors.ncol(), coefficients.data(),
          factors.nrow(), positions(element(effect, "columns")).data(), factors.begin()));
    }
    if (!has(description, "treatment")) return;
    const auto columns = positions(element(description, "propensity"));
    estimator_ = create<EstimatorHandle>(
        blb_estimator_treatment, get(), utf8(element(description, "treatment")).at(0),
        columns.data(), static_cast<int64_t>(columns.size()),
        from_name(kAdjustments, element(description, "adjustment")),
        from_name(kEstimands, element(description, "estimand")));
  }

  static Rcpp::List subset_to_list(const blb_subset* subset) {
    const int64_t size = blb_subset_size(subset);
    const int64_t* positions = blb_subset_rows(subset);
    Rcpp::NumericVector rows(Rcpp::no_init(size));
    std::transform(positions, positions + size, rows.begin(),
                   [](int64_t row) { return static_cast<double>(row + 1); });
    Rcpp::List list = Rcpp::List::create(Rcpp::Named("rows") = rows,
                                         Rcpp::Named("trial") = blb_subset_is_trial(subset) != 0);
    if (const int64_t columns = blb_subset_columns(subset); columns > 0) {
      const double* x = blb_subset_matrix(subset);
      if (x == nullptr) throw CoreError(BLB_ERROR_MEMORY, "no memory for a subset's matrix");
      list["x"] = Rcpp::NumericMatrix(static_cast<int>(size), static_cast<int>(columns), x);
    }
    for (const auto& [name, role] : kRoles) {
      if (const double* values = blb_subset_values(subset, role); values != nullptr) {
        list[name] = Rcpp::NumericVector(values, values + size);
      }
    }
    return list;
  }

  // A subset's state is the R function of the weights that `prepare` returns.
  static int prepare(void* user, const blb_subset* subset, void** state) {
    auto* self = static_cast<Estimator*>(user);
    return self->guard_.protect([&] {
      const Rcpp::Function bind(element(self->description_, "prepare"));
      const Rcpp::RObject bound = bind(subset_to_list(subset));
      *state = new Rcpp::Function(bound);
    });
  }

  static void release(void* /*user*/, void* state) { delete static_cast<Rcpp::Function*>(state); }

  static int estimate(void* user, void* state, const blb_subset* subset, const double* weights,
                      double* values) {
    auto* self = static_cast<Estimator*>(user);
    return self->guard_.protect([&] {
      const Rcpp::NumericVector w(weights, weights + blb_subset_size(subset));
      const Rcpp::RObject returned = (*static_cast<Rcpp::Function*>(state))(w);
      copy_numbers(returned, values, count(self->description_, "size"));
    });
  }

  // Their state is an R function of the parameters, and of whether the Jacobian is wanted.
  template <bool kJacobian>
  static int equations(void* user, void* state, const blb_subset* subset, const double* parameters,
                       double* values) {
    auto* self = static_cast<Estimator*>(user);
    return self->guard_.protect([&] {
      const int64_t size = Rf_xlength(element(self->description_, "start"));
      const Rcpp::RObject returned = (*static_cast<Rcpp::Function*>(state))(
          Rcpp::NumericVector(parameters, parameters + size), kJacobian);
      copy_numbers(returned, values, size * (kJacobian ? size : blb_subset_size(subset)));
    });
  }

  [[nodiscard]] uint32_t row_flags() const {
    uint32_t flags = 0;
    for (const auto& [name, bit] : kRowFlags) flags |= flag(description_, name) ? bit : 0U;
    return flags;
  }

  static int on_batch(void* user, const blb_batch* batch, double* estimates) {
    auto* self = static_cast<Estimator*>(user);
    return self->guard_.protect([&] {
      int64_t sets = 0;
      int32_t trial = 0;
      int32_t processors = 0;
      double seconds = 0;
      check(blb_batch_describe(batch, &sets, &trial, &processors, &seconds));
      // R code may outlive the call, as in a debugger, and the batch does not.
      const Rcpp::RObject handle(
          R_MakeExternalPtr(const_cast<blb_batch*>(batch), R_NilValue, R_NilValue));
      const std::unique_ptr<SEXPREC, Deleter<R_ClearExternalPtr>> expiry(handle);
      const Rcpp::Function evaluate(element(self->description_, "on_batch"));
      const Rcpp::RObject returned =
          evaluate(handle, static_cast<double>(sets), trial != 0, processors, seconds);
      const int64_t groups =
          std::max<int64_t>(1, Rf_xlength(element(self->description_, "groups")));
      copy_numbers(returned, estimates, sets * groups * count(self->description_, "size"));
    });
  }

  Guard& guard_;
  Rcpp::RObject description_;
  EstimatorHandle estimator_;
};

}  // namespace glue

#endif  // BLB_R_ESTIMATOR_H
