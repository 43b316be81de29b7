#include "panels/notices.h"

#include "estimators/glm/family.h"
#include "results/notices.h"

namespace blb {
namespace {

// The coefficients of a binomial model are too large by about one over the observations for each
// effect. It is warned of from this share of them, or of a standard error.
constexpr double kLargestRelativeBias = 0.05;
constexpr double kLargestBiasInErrors = 0.5;
// Effects take about their share of the rows out of a variance that is not resampled.
constexpr double kLargestUnrefittedShare = 0.1;

void append_listed(std::string& list, const std::string& item) {
  list += text(list.empty() ? "" : ", ", item);
}

std::string rows_text(uword rows, const char* one, const char* several) {
  return text(count_text(static_cast<int64_t>(rows)), rows == 1 ? one : several);
}

Notice describe_factors(const Panel& panel, const PanelResampling& resampling) {
  const AbsorbedFactors& factors = panel.rows.factors();
  std::string all;
  std::string crossing;
  for (size_t k = 0; k < factors.size(); ++k) {
    const uword levels = arma::accu(panel.level_weights(panel.rows.levels_of(k)) > 0);
    append_listed(all, text("'", factors[k].name, "' (", rows_text(levels, " level)", " levels)")));
    if (!panel.nested[k]) append_listed(crossing, text("'", factors[k].name, "'"));
  }
  std::string words = text("Absorbed effects: ", all, ".");
  if (!panel.rows.schema().clustered)
    words += text(" The clusters are the levels of '", factors.front().name, "', by default.");
  if (resampling.refits > 0) {
    words += text(" They were refitted in ", count_text(resampling.refits), " resamples.");
  } else if (!crossing.empty() && !panel.rows.schema().two_way) {
    const double rise = std::ceil(1e3 * (resampling.inflation - 1)) / 10;
    words += text(" The effects of ", crossing,
                  " are not nested in the clusters, and are approximated to second order, "
                  "which adds at most ",
                  rise, "% to a standard error.");
  }
  return {BLB_CAUSE_ABSORBED_EFFECTS,
          std::move(words),
          {},
          values_of(resampling.inflation, resampling.refits)};
}

void notice_perfect_fits(const Panel& panel, Result& result) {
  const PerfectFits& perfect = panel.perfect;
  if (panel.dropped_rows() > 0) {
    const bool shares = likelihood_of(panel.model.spec).variance == Variance::kBinomial;
    std::string causes;
    if (perfect.singletons > 0) causes = rows_text(perfect.singletons, " singleton", " singletons");
    if (perfect.at_an_end > 0) {
      causes +=
          text(causes.empty() ? "" : ", and ", count_text(static_cast<int64_t>(perfect.at_an_end)),
               " in levels whose responses are all 0", shares ? " or all 1" : "");
    }
    result.notices.push_back(
        {BLB_CAUSE_DROPPED_ROWS,
         text(rows_text(panel.dropped_rows(), " row was", " rows were"),
              " dropped, which the absorbed effects fit perfectly: ", causes, "."),
         {},
         values_of(perfect.singletons, perfect.at_an_end)});
  } else if (perfect.singletons > 0) {
    result.notices.push_back(
        {BLB_CAUSE_SINGLETONS,
         text(rows_text(perfect.singletons, " row is a singleton", " rows are singletons"),
              ", fitted exactly by the absorbed effects. Singletons are kept, but tell nothing "
              "about the coefficients."),
         {},
         values_of(perfect.singletons)});
  }
}

void notice_absorbed_columns(const PanelFit& fit, Result& result) {
  std::vector<uword> absorbed;
  for (uword j = 0; j < result.size(); ++j) {
    if (fit.failures[j] == Failure::kRankDeficient) absorbed.push_back(j);
  }
  if (absorbed.empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_ABSORBED_COLUMNS,
       text("The data do not determine a coefficient for ", list_names(result, uvec(absorbed)),
            ": nothing of it is left beside the absorbed effects and the earlier columns."),
       uvec(absorbed)});
}

void notice_incidental_parameters(const Panel& panel, const vec& t_values, Result& result) {
  if (likelihood_of(panel.model.spec).variance != Variance::kBinomial) return;
  const GlmSums& sums = panel.sums.value();
  // Whole weights are trials, unless the responses are all 0 or 1.
  const bool trials = !panel.counts.weights().fractional &&
                      sums.response_squares < sums.response * (1 - kCountSlack);
  const double each = (trials ? sums.weight : sums.observations) / panel.rank();
  if (1 / each < kLargestRelativeBias &&
      !arma::any(arma::abs(t_values) / each > kLargestBiasInErrors))
    return;
  result.notices.push_back(
      {BLB_CAUSE_INCIDENTAL_PARAMETERS,
       text("There are only ", std::round(10 * each) / 10,
            " observations for each absorbed effect, so the "
            "coefficients of this model are biased away from zero, by roughly ",
            std::ceil(100 / std::max(1.0, each - 1)),
            "%. No resampling removes that. A linear or a Poisson model has no such bias."),
       index_range(0, result.size()),
       {each}});
}

void notice_unrefitted(const Panel& panel, Result& result) {
  double levels = 0;
  for (size_t k = 0; k < panel.nested_in_crossed.size(); ++k) {
    if (panel.nested[k] || panel.nested_in_crossed[k]) continue;
    levels += static_cast<double>(arma::accu(panel.level_weights(panel.rows.levels_of(k)) > 0));
  }
  const double share = levels / panel.sums.value().observations;
  if (share <= kLargestUnrefittedShare) return;
  result.notices.push_back(
      {BLB_CAUSE_UNREFITTED_EFFECTS,
       text("Absorbed effects that are nested in neither way of clustering use up ",
            std::round(100 * share),
            "% of the rows. Two-way clusters do not allow for that, so the standard errors are too "
            "small. "
            "Cluster in one way, or by those factors."),
       index_range(0, result.size()),
       {share}});
}

}  // namespace

void add_panel_notices(const Panel& panel, const PanelFit& fit, const PanelResampling& resampling,
                       const vec& errors, bool averages, Result& result) {
  result.notices.push_back(describe_factors(panel, resampling));
  notice_perfect_fits(panel, result);
  notice_unrefitted(panel, result);
  notice_incidental_parameters(panel, coefficients_of(panel, fit) / errors, result);
  if (averages) return;
  notice_absorbed_columns(fit, result);
  if (panel.sums.value().fractional)
    result.notices.push_back(fractional_counts(panel.rows.schema()));
}

}  // namespace blb
