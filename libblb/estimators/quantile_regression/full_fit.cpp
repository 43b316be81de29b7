#include "estimators/quantile_regression/full_fit.h"

#include "columns/rank.h"
#include "estimators/quantile_regression/band_pass.h"
#include "support/hash.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A band has this many rows for each parameter, and this many in all, which leave about 1% of noise
// in the curvature that resamples meet. Where those would not fit, it has down to the last.
constexpr double kBandRowsPerParameter = 2000;
constexpr double kFewestBandRows = 40000;
constexpr double kFewestBandRowsPerParameter = 100;
// Of a band's rows, those that are drawn by leverage keep it whole when the plane moves far.
constexpr double kLeverageShare = 0.15;
// Most searches take three passes. After this many the bands double, until the limit.
constexpr int kPatientPasses = 8;
constexpr int kMostBandPasses = 14;

// For each parameter. The rows are held twice while they are put in order.
double band_room(uword parameters, uword planes) {
  return kMostGatheredValues / 2 / static_cast<double>(planes) / static_cast<double>(parameters) /
         static_cast<double>(parameters + BandSamplePass::kOtherValues);
}

class PlaneSearch {
 public:
  PlaneSearch(const FullData& data, const Coordinates& coordinates, const std::vector<double>& taus)
      : data_(data), fits_(taus.size()), open_(index_range(0, taus.size())) {
    const uword size = coordinates.size();
    size_ = std::min(band_room(size, taus.size()),
                     std::max(kBandRowsPerParameter, kFewestBandRows / static_cast<double>(size)));
    pass_.coordinates = coordinates;
    for (uword k = 0; k < taus.size(); ++k) fits_[k].band.plane = first_plane(coordinates, taus[k]);
  }

  std::vector<FittedPlane> run() {
    for (int round = 0; round < kMostBandPasses && !open_.is_empty(); ++round) {
      if (round >= kPatientPasses) size_ *= 2;
      const bool all = static_cast<double>(data_.rows) <= size_ * pass_.coordinates.size();
      pass_.near_rows = round == 0 ? 0 : size_;
      pass_.leverage_rows = all ? kInfinity : round == 0 ? size_ / 2 : kLeverageShare * size_;
      pass_.salt = mix(static_cast<uint64_t>(round) + kGoldenGamma);
      pass_.planes.clear();
      for (const uword k : open_) pass_.planes.push_back(fits_[k].band.plane);
      Totals totals = data_.reduce(pass_);
      std::vector<uword> still_open;
      for (uword i = 0; i < open_.n_elem; ++i) {
        FittedPlane& fit = fits_[open_[i]];
        fit.band = pass_.band(totals, i);
        if (advance(fit, round == 0, all)) {
          leave_vertex(fit.band);
        } else {
          still_open.push_back(open_[i]);
        }
      }
      open_ = still_open;
    }
    for (const uword k : open_) fits_[k].coefficients = filled(data_.schema.columns(), kNaN);
    return std::move(fits_);
  }

 private:
  // Rounding would decide the sides of the rows that the plane goes through. So it moves off them,
  // halfway to the next.
  void leave_vertex(Band& band) const {
    const uword size = band.gradient.n_elem;
    if (band.distance.n_elem <= size || !std::isfinite(band.distance[size])) return;
    const vec direction =
        arma::normalise(arma::sqrt(arma::regspace(2, 1 + static_cast<double>(size))));
    band.move(band.plane.root * direction * band.distance[size] / 2, size_, data_.monitor);
  }

  // Returns whether the plane is the solution.
  bool advance(FittedPlane& fit, bool first, bool all) const {
    const Coordinates& coordinates = pass_.coordinates;
    Band& band = fit.band;
    const vec zeros = filled(data_.schema.columns(), 0);
    Vertex vertex;
    if (!first) {
      band.arrange();
      vertex = band.solve(band.weights(), band.gradient, coordinates.total, data_.monitor);
    }
    // From far away, the gradient of all the rows may outweigh all that a sample can set against
    // it.
    if (!vertex.found) {
      vertex = band.fit_alone(size_, coordinates.total, data_.monitor);
      fit.coefficients = band.coefficients(vertex, coordinates, zeros);
      return all && vertex.found;
    }
    fit.coefficients = band.coefficients(vertex, coordinates, zeros);
    double rounding = 0;
    const vec y = band.plane.beyond_base(band.rows);
    for (const uword row : vertex.rows)
      rounding += band.rows.weight[row] * band.plane.jitter_at(y[row]);
    return band.move(vertex.step, size_, data_.monitor) <= rounding &&
           vertex.free_directions.is_empty();
  }

  const FullData& data_;
  std::vector<FittedPlane> fits_;
  uvec open_;
  double size_;
  BandSamplePass pass_;
};

}  // namespace

Coordinates choose_coordinates(const FullData& data) {
  const uword columns = data.schema.columns();
  const mat gram = arma::symmatu(GramPass::gram(data.first_pass, columns));
  const Basis basis = find_rank(data.schema, gram, filled(columns, 0),
                                static_cast<double>(data.rows), data.reduce, data.shortcuts())
                          .basis;
  if (basis.size() == 0) fail(Fault::kData, "every column is zero, so there is nothing to fit");
  // Ill-conditioned columns are orthonormal in the basis already.
  const vec lengths = arma::sqrt(gram.diag()).eval()(basis.kept);
  vec scale = 1 / lengths;
  scale.head(basis.upper.n_rows).ones();
  mat kept = basis.coefficients(arma::diagmat(scale));
  mat upper;
  if (basis.upper.is_empty() &&
      arma::chol(upper, mat(kept * gram(basis.kept, basis.kept) * kept))) {
    kept *= arma::inv(arma::trimatu(upper));
  }
  const double weight = data.units.weights().total;
  kept *= std::sqrt(weight);
  Coordinates coordinates{mat(columns, basis.size(), arma::fill::zeros), basis.scatter(kept),
                          data.weight_scale(), data.weight_scale() * weight};
  coordinates.from_block.rows(basis.kept) = kept;
  return coordinates;
}

void require_room_for_bands(uword columns, uword planes) {
  if (band_room(columns, planes) >= kFewestBandRowsPerParameter) return;
  fail(Fault::kLimit, "a quantile regression of ", columns, " columns at ", planes,
       " values of tau is too large: the limit is about 400 columns for one tau, and 100 for 15");
}

Plane first_plane(const Coordinates& coordinates, double tau) {
  constexpr double kTilt = 1e-6;
  const uword size = coordinates.size();
  return {tau - std::min(kTilt / coordinates.total, kTilt * tau), filled(size, 0), filled(size, 0),
          0, arma::eye(size, size)};
}

std::vector<FittedPlane> fit_planes(const FullData& data, const Coordinates& coordinates,
                                    const std::vector<double>& taus) {
  return PlaneSearch(data, coordinates, taus).run();
}

}  // namespace blb
