#include "estimators/absorbed/absorption.h"

#include <numeric>

#include "estimators/absorbed/crossing_check.h"
#include "platform/parallel.h"
#include "results/notices.h"

namespace blb {
namespace {

uword total_rank(const Connections& connections) {
  return std::accumulate(connections.ranks.begin(), connections.ranks.end(), uword{0});
}

void append_listed(std::string& list, const std::string& item) {
  list += text(list.empty() ? "" : ", ", item);
}

}  // namespace

Absorption::Absorption(const Table& original, Context& context)
    : original_(original), swept_(original, context) {
  const AbsorbedFactors& factors = original.absorbed();
  const vec& weights = swept_.weights();
  const std::vector<SweptColumn>& columns = swept_.columns();
  if (weights.is_zero()) fail(Fault::kData, "every row has the weight zero");
  if (std::all_of(columns.begin(), columns.end() - 1,
                  [](const SweptColumn& column) { return column.absorbed; })) {
    fail(Fault::kData,
         "the effects absorb every column, as none varies within their levels, so there is "
         "nothing to fit");
  }
  const std::array<std::function<void()>, 3> tasks{
      [&] { connections_ = connect_levels(factors, weights, swept_.level_weights()); },
      [&] { singletons_ = count_singletons(factors, weights); },
      [&] {
        for (const AbsorbedFactor& factor : factors) {
          nested_.push_back((nested_.empty() && original.clusters() == nullptr) ||
                            is_nested(factor, table().clusters(), weights));
        }
      }};
  parallel_for(tasks.size(), context.threads, context.monitor, [&](size_t k) { tasks.at(k)(); });
  find_inflation();
  if (std::find(nested_.begin(), nested_.end(), false) != nested_.end()) {
    held_up_ = held_up_by_traces(swept_, factors, context.monitor);
  }
}

double Absorption::rank() const { return static_cast<double>(total_rank(connections_)); }

void Absorption::find_inflation() {
  const vec& weights = swept_.weights();
  // A counted row's copies lie in one cluster, and so are one residual.
  const auto observations =
      static_cast<double>(weights.n_elem - std::count(weights.begin(), weights.end(), 0.0));
  const double left = observations - rank();
  if (left <= 0) {
    fail(Fault::kData, "the ", count_text(static_cast<int64_t>(total_rank(connections_))),
         " absorbed effects leave no residuals: absorb fewer factors");
  }
  AbsorbedFactors inside;
  vec level_weights;
  uword first = 0;
  for (size_t k = 0; k < nested_.size(); first += original_.absorbed()[k++].levels) {
    if (!nested_[k]) continue;
    inside.push_back(original_.absorbed()[k]);
    level_weights = arma::join_cols(
        level_weights, swept_.level_weights().subvec(first, first + inside.back().levels - 1));
  }
  if (inside.size() == nested_.size()) return;
  // A constant is not worth correcting for, here or in a model without effects.
  const uword nested =
      std::max<uword>(1, total_rank(connect_levels(inside, weights, level_weights)));
  inflation_ = std::sqrt(std::max(1.0, (observations - static_cast<double>(nested)) / left));
}

void Absorption::add_effects(Result& result) const {
  const std::vector<SweptColumn>& columns = swept_.columns();
  vec effects = columns.back().effects;
  for (uword j = 0; j < result.size(); ++j) {
    const double coefficient = result.full_estimate()[j];
    if (!std::isnan(coefficient)) effects -= coefficient * columns[j].effects;
  }
  effects(arma::find(swept_.level_weights() == 0)).fill(kNaN);
  uword first = 0;
  for (const vec& links : connections_.links) {
    result.effects.push_back({effects.subvec(first, first + links.n_elem - 1), links});
    first += links.n_elem;
  }
}

void Absorption::withhold_held_up(const std::string& crossing, Result& result) const {
  if (held_up_.is_empty()) return;
  // Columns after the coefficients' are instruments, on which they all rest.
  const uvec entries = held_up_.max() < result.size() ? held_up_ : index_range(0, result.size());
  result.withheld = arma::unique(arma::join_cols(result.withheld, entries));
  result.notices.push_back(
      {BLB_CAUSE_HELD_BY_EFFECTS,
       text("There is no standard error for ", list_names(result, entries),
            ". It varies in only a few clusters, and resamples without them would need the effects "
            "of ",
            crossing,
            " fitted anew. Give those as factors among the columns, and do not "
            "absorb them."),
       entries});
}

void Absorption::add_notices(Result& result) const {
  const AbsorbedFactors& factors = original_.absorbed();
  std::string all;
  std::string crossing;
  for (size_t k = 0; k < factors.size(); ++k) {
    const auto levels = static_cast<int64_t>(factors[k].levels);
    append_listed(all, text("'", factors[k].name, "' (", count_text(levels),
                            levels == 1 ? " level)" : " levels)"));
    if (!nested_[k]) append_listed(crossing, text("'", factors[k].name, "'"));
  }
  std::string words = text("Absorbed effects: ", all, ".");
  if (original_.clusters() == nullptr) {
    words += text(" The clusters are the levels of '", factors.front().name, "', by default.");
  }
  if (!crossing.empty()) {
    words += text(" The effects of ", crossing,
                  " are not nested in the clusters, and are approximated: every resample keeps "
                  "their full-data values");
    const double rise = std::round(1e4 * (inflation_ - 1)) / 100;
    words += rise == 0 ? "."
                       : text(", and the standard errors are raised by ", rise,
                              "% for having fitted them.");
    withhold_held_up(crossing, result);
  }
  result.notices.push_back({BLB_CAUSE_ABSORBED_EFFECTS, std::move(words), {}, {inflation_}});
  if (singletons_ > 0) {
    result.notices.push_back(
        {BLB_CAUSE_SINGLETONS,
         text(count_text(static_cast<int64_t>(singletons_)),
              singletons_ == 1 ? " row is a singleton" : " rows are singletons",
              ", fitted exactly by the absorbed effects. Singletons are kept, but tell nothing "
              "about the coefficients."),
         {},
         values_of(singletons_)});
  }
  std::vector<uword> absorbed;
  for (uword j = 0; j < result.size(); ++j) {
    const bool aliased = result.estimate && std::isnan((*result.estimate)[j]);
    if (aliased || swept_.columns()[j].absorbed) absorbed.push_back(j);
  }
  if (absorbed.empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_ABSORBED_COLUMNS,
       text("The data do not determine a coefficient for ", list_names(result, uvec(absorbed)),
            ": nothing of it is left beside the absorbed effects and the "
            "earlier columns."),
       uvec(absorbed)});
}

void Absorption::complete(Result& result) const {
  add_notices(result);
  if (!result.summary) return;
  add_effects(result);
  result.summary->rank += rank();
  result.summary->aic += 2 * rank();
}

}  // namespace blb
