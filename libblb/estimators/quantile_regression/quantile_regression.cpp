#include "estimators/quantile_regression/quantile_regression.h"

#include "estimators/quantile_regression/band_pass.h"
#include "support/registry.h"

namespace blb {
namespace {

// The coefficients that are expected to have no row beyond the plane, among the equal rows that
// would determine them as well.
uvec extreme_entries(const Band& band, const Coordinates& coordinates) {
  const mat squares = arma::square(band.rows.x * coordinates.to_entries.t());
  const vec weights = band.weights();
  const vec rows = arma::square(squares.t() * weights) / (arma::square(squares).t() * weights);
  return arma::find(rows * std::min(band.plane.tau, 1 - band.plane.tau) < 1);
}

void report(const Coordinates& coordinates, const std::vector<FittedPlane>& planes,
            const std::vector<std::string>& names, FullFit& fit) {
  vec& estimate = fit.estimate.emplace();
  uvec extremes;
  for (const FittedPlane& plane : planes) {
    extremes =
        arma::join_cols(extremes, estimate.n_elem + extreme_entries(plane.band, coordinates));
    estimate = arma::join_cols(estimate, plane.coefficients);
    for (uword j = 0; j < plane.coefficients.n_elem; ++j) {
      fit.failures.push_back(std::isnan(coordinates.to_entries(j, 0)) ? Failure::kRankDeficient
                             : std::isnan(plane.coefficients[j])      ? Failure::kUnconverged
                                                                      : Failure::kNone);
    }
  }
  if (extremes.is_empty()) return;
  fit.notices.push_back(
      {BLB_CAUSE_EXTREME_QUANTILE,
       text("At this tau, too few rows lie beyond the plane for any bootstrap to assess ",
            list_names(names, extremes), ". Move tau towards 0.5, or merge rare levels."),
       extremes});
}

Assessment assess_planes(std::vector<double> taus,
                         const std::shared_ptr<const FittedPlanes>& planes, const FullData& data) {
  Assessment found;
  const auto known = std::make_shared<QuantileRegression>();
  known->taus = std::move(taus);
  known->full.emplace().influence = planes->influence;
  found.for_subsets = known;
  if (!data.estimating) return found;
  found.influence = std::make_shared<PlaneInfluence>(planes->influence);
  if (data.cluster_sums_pay(planes->width(), false)) found.cluster_terms = planes;
  if (data.influence_b && !found.cluster_terms) known->full = *planes;
  ModelSummary summary;
  summary.rank = static_cast<double>(planes->influence.coordinates.size());
  summary.observations = data.units.weights().positive;
  found.complete = [summary](Result& result) { result.summary = summary; };
  return found;
}

}  // namespace

void register_quantile_regression(Registry& classes) {
  classes.add<QuantileRegression>("quantile regression");
  classes.add<GramPass>("Gram matrix");
  classes.add<BandSamplePass>("plane bands");
  classes.add<PlaneInfluence>("plane influence");
  classes.add<FittedPlanes>("fitted planes");
}

std::vector<std::string> QuantileRegression::entry_names(const Schema& schema) const {
  require_columns(schema);
  if (!schema.has(Role::kResponse))
    fail(Fault::kArgument, "a quantile regression needs a response");
  require_room_for_bands(schema.columns(), taus.size());
  if (taus.size() == 1) return schema.column_names();
  std::vector<std::string> names;
  for (const double tau : taus) {
    for (const std::string& column : schema.column_names()) {
      names.push_back(text("tau=", tau, ":", column));
    }
  }
  return names;
}

std::unique_ptr<SubsetFit> QuantileRegression::fit_subset(const SubsetData& data) const {
  require_intact(full.has_value());
  return full.value().fit_rows(data);
}

Traits QuantileRegression::traits() const {
  Traits offered = Traits::fitted();
  offered.fits_columns = offered.discrete = true;
  offered.given_estimate = false;
  offered.not_by_groups = "a quantile regression takes groups as columns";
  return offered;
}

std::shared_ptr<const Pass> QuantileRegression::first_pass(bool /*estimating*/,
                                                           const Shortcuts& /*shortcuts*/) const {
  return std::make_shared<GramPass>();
}

FullFit QuantileRegression::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  FittedPlanes found;
  PlaneInfluence& influence = found.influence;
  const Coordinates& coordinates = influence.coordinates = choose_coordinates(data);
  if (data.estimating) {
    found.planes = fit_planes(data, coordinates, taus);
    for (const FittedPlane& plane : found.planes) influence.planes.push_back(plane.band.plane);
    influence.counted = data.frequencies;
    report(coordinates, found.planes, shown_names(data.schema), fit);
  } else {
    for (const double tau : taus) influence.planes.push_back(first_plane(coordinates, tau));
  }
  fit.assess = [taus = taus, planes = std::make_shared<const FittedPlanes>(std::move(found))](
                   const FullData& clustered) { return assess_planes(taus, planes, clustered); };
  return fit;
}

void QuantileRegression::validate(const Schema& schema) const {
  require_intact(!taus.empty() && (!full || full->influence.planes.size() == taus.size()));
  if (full) full->validate(schema);
}

}  // namespace blb
