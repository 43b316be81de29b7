#include "estimators/estimator.h"

#include "columns/rank.h"
#include "estimators/glm/family.h"
#include "estimators/glm/full_fit.h"
#include "estimators/glm/resamples/subset_fit.h"
#include "support/overloaded.h"

namespace blb {
namespace {

// A Hessian this wide takes 800 MB, and each thread holds a few.
constexpr uword kMostNewtonColumns = 10000;

void require_columns(const Schema& schema) {
  if (schema.columns() == 0) fail(Fault::kArgument, "the data have no columns to estimate from");
}

void require_plain_columns(const Schema& schema) {
  require_columns(schema);
  if (schema.has(Role::kWeight) || schema.has(Role::kOffset)) {
    fail(Fault::kArgument, "the built-in statistics take no prior weights or offset");
  }
}

std::vector<std::string> coefficient_names(const GlmSpec& spec, const Schema& schema) {
  require_supported(spec.family, spec.link);
  require_columns(schema);
  if (!schema.has(Role::kResponse)) fail(Fault::kArgument, "a GLM needs a response");
  if (spec.family == Family::kNegativeBinomial && !(spec.theta > 0)) {
    fail(Fault::kArgument, "the negative binomial family needs its theta to be set");
  }
  if (!uses_lbfgs(spec, schema) && schema.columns() > kMostNewtonColumns) {
    fail(Fault::kLimit, "Newton's method is limited to ", kMostNewtonColumns,
         " columns, and there are ", schema.columns(), ": use L-BFGS");
  }
  std::vector<std::string> names;
  for (uword j = 0; j < schema.columns(); ++j) names.push_back(schema.name(j));
  return names;
}

std::vector<std::string> callback_names(const CallbackSpec& spec) {
  require_intact(spec.size > 0 && spec.size <= static_cast<int64_t>(kMaxColumns));
  std::vector<std::string> names;
  for (int64_t j = 1; j <= spec.size; ++j) names.push_back(text("t", j));
  return names;
}

FullFit fit_full_glm(const GlmSpec& spec, bool estimating, Totals& survey, const FullData& data) {
  GlmSums data_sums({spec, estimating}, data.schema, survey);
  if (data_sums.observations < 2) {
    fail(Fault::kData, "column '", data.schema.name(Role::kWeight), "' gives ",
         data_sums.observations, " rows a positive weight, but the bootstrap needs at least 2");
  }
  if (!settles_rank(data_sums)) {
    survey = data.reduce(GlmFirstPass{spec});
    data_sums = GlmSums({spec}, data.schema, survey);
  }
  FullFit fit = estimating ? fit_glm(spec, data_sums, data) : FullFit{};
  fit.fractional_counts = data_sums.fractional;
  return fit;
}

}  // namespace

std::vector<std::string> entry_names(const EstimatorSpec& spec, const Schema& schema) {
  return std::visit(Overloaded{[&](const GlmSpec& glm) { return coefficient_names(glm, schema); },
                               [&](const MomentSpec& moment) {
                                 require_plain_columns(schema);
                                 return moment_names(moment, schema);
                               },
                               [&](const QuantileSpec& quantiles) {
                                 require_plain_columns(schema);
                                 return quantile_names(quantiles, schema);
                               },
                               [](const CallbackSpec& own) { return callback_names(own); }},
                    spec);
}

Reduction survey_for(const EstimatorSpec& spec, bool estimating) {
  if (const auto* glm = std::get_if<GlmSpec>(&spec)) return GlmFirstPass{*glm, estimating, true};
  if (std::holds_alternative<MomentSpec>(spec) && estimating) return MomentPass{};
  return NoPass{};
}

FullFit fit_full_data(const EstimatorSpec& spec, bool estimating, Totals& survey,
                      const FullData& data) {
  if (const auto* glm = std::get_if<GlmSpec>(&spec)) {
    return fit_full_glm(*glm, estimating, survey, data);
  }
  FullFit fit;
  if (!estimating) return fit;
  const uword columns = data.schema.columns();
  if (const auto* moment = std::get_if<MomentSpec>(&spec)) {
    FullMoment found = full_moment(*moment, columns, data.rows, survey, data.reduce);
    fit.estimate = std::move(found.estimate);
    fit.row_variance = std::move(found.row_variance);
  } else if (const auto* quantiles = std::get_if<QuantileSpec>(&spec)) {
    fit.estimate = full_quantiles(*quantiles, columns, data.rows, data.reduce);
  }
  return fit;
}

std::unique_ptr<SubsetFit> bind_estimator(const EstimatorSpec& spec, const Callback& callback,
                                          const SubsetData& data) {
  return std::visit(
      Overloaded{[&](const GlmSpec& glm) { return bind_glm(glm, data); },
                 [&](const MomentSpec& moment) { return bind_moment(moment, data); },
                 [&](const QuantileSpec& quantiles) { return bind_quantiles(quantiles, data); },
                 [&](const CallbackSpec& own) { return bind_callback(own, callback, data); }},
      spec);
}

}  // namespace blb
