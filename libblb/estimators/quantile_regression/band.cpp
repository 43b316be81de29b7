#include "estimators/quantile_regression/band.h"

#include "support/numeric.h"

namespace blb {
namespace {

// Of the residual that a tenth are below. A tie of 100,000 rows is then spaced out above rounding.
constexpr double kJitterShare = 1e-8;
// The root is right enough when the band's size is, in every direction, within this factor.
constexpr double kRootTolerance = 1.3;
constexpr int kMostRootSteps = 60;
constexpr double kLargestRootStep = 1e4;

template <class Values>
Values reordered(const Values& values, const uvec& order) {
  Values moved(order.n_elem);
  for (uword i = 0; i < order.n_elem; ++i) moved[i] = values[order[i]];
  return moved;
}

}  // namespace

void Band::arrange() {
  residual = plane.residuals(rows);
  spread = arma::sqrt(plane.squared_spreads(rows.x));
  distance = arma::abs(residual) / spread;
  distance.replace(kNaN, kInfinity);
  // The rows' numbers settle ties, so the order does not depend on how the data were cut up.
  std::vector<std::pair<double, uword>> sorted(distance.n_elem);
  for (uword i = 0; i < distance.n_elem; ++i) sorted[i] = {distance[i], i};
  std::sort(sorted.begin(), sorted.end(), [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : rows.numbers[a.second] < rows.numbers[b.second];
  });
  uvec order(distance.n_elem, arma::fill::none);
  for (uword i = 0; i < order.n_elem; ++i) order[i] = sorted[i].second;
  rows.x = mat(rows.x.rows(order));
  for (vec* values : {&rows.y, &rows.weight, &copies, &residual, &spread, &distance}) {
    *values = reordered(*values, order);
  }
  for (std::vector<int64_t>* labels : {&rows.numbers, &units}) *labels = reordered(*labels, order);
  if (!arma::inv(inverse_root, plane.root))
    fail(Fault::kNumeric, "the columns are too near to collinear");
}

// The Lewis weights' own fixed point. A row is in the band for certain where its residual is under
// `size` times its weight and squared spread, and counts as if it were that far away.
void Band::fit_root(double size, Monitor& monitor) {
  const vec all = weights();
  const vec gaps = arma::abs(residual);
  // Without it, the root would grow for ever where there are fewer than `size` rows.
  const double widest = arma::dot(all, gaps) / arma::accu(all);
  for (int step = 0; step < kMostRootSteps && widest > 0; ++step) {
    monitor.check();
    mat scaled = rows.x * plane.root;
    const vec certain = size * rows.weight % squared_lengths(scaled);
    const vec floors = arma::clamp(certain, widest * kEpsilon, widest);
    scaled.each_col() %= arma::sqrt(all / arma::max(gaps, floors));
    vec values;
    mat vectors;
    if (!arma::eig_sym(values, vectors, mat(scaled.t() * scaled)) || !(values.min() > 0)) return;
    values = arma::clamp(values, 1 / kLargestRootStep, kLargestRootStep);
    plane.root = plane.root * vectors * arma::diagmat(1 / arma::sqrt(values)) * vectors.t();
    if (values.max() < kRootTolerance && values.min() > 1 / kRootTolerance) return;
  }
}

double Band::move(const vec& step, double size, Monitor& monitor) {
  plane.parameters += step;
  const vec before = std::exchange(residual, plane.residuals(rows));
  const vec changes = weights() % (plane.pulls(residual) - plane.pulls(before));
  const double fall = arma::dot(gradient, step) - arma::dot(changes, residual);
  gradient += rows.x.t() * changes;
  fit_root(size, monitor);
  arrange();
  return fall;
}

void Band::set_jitter(const vec& deviations) {
  // Smaller deviations may be the last jitter's own doing.
  constexpr double kAboveJitter = 100;
  const vec sizes = arma::abs(arma::nonzeros(deviations));
  const double small = sizes.is_empty() ? kJitterShare : arma::quantile(sizes, vec{0.1}).eval()[0];
  plane.jitter = kJitterShare * std::max(small, kAboveJitter * plane.jitter);
}

// The jitter is first taken from the responses, and then from the residuals that they leave.
Vertex Band::fit_alone(double size, double total, Monitor& monitor) {
  Vertex vertex;
  for (int round = 0; round < 2; ++round) {
    plane.base += std::exchange(plane.parameters, filled(plane.base.n_elem, 0));
    set_jitter(round == 0 ? vec(rows.y - arma::median(rows.y)) : plane.beyond_base(rows));
    residual = plane.residuals(rows);
    if (round == 0) fit_root(size, monitor);
    arrange();
    gradient = own_gradient();
    vertex = solve(weights(), gradient, total, monitor);
    if (!vertex.found) break;
    move(vertex.step, size, monitor);
  }
  return vertex.found ? solve(weights(), gradient, total, monitor) : vertex;
}

vec Band::coefficients(const Vertex& vertex, const Coordinates& coordinates,
                       const vec& near) const {
  // Rounding is taken to be many units in the last place only while that is far below the
  // residuals.
  constexpr double kFewestRoundings = 2;
  constexpr double kMostRoundings = 64;
  constexpr double kSmallestCosine = 1e-6;  // less may be rounding in a free direction
  const uvec through(vertex.rows);
  const mat x = rows.x.rows(through);
  mat inverse;
  if (!vertex.found || !arma::inv(inverse, mat(arma::join_cols(x, vertex.free_directions.t())))) {
    return filled(near.n_elem, kNaN);
  }
  const mat solver = inverse.head_cols(through.n_elem);
  const mat of_responses = coordinates.to_entries * solver;
  const vec y = rows.y(through);
  // An inverse alone misses the rows if their responses are large and close together.
  vec parameters = solver * y;
  parameters += solver * vec(y - x * parameters);
  vec found = coordinates.to_entries * parameters;
  const double last_place = kEpsilon * arma::norm(y, "inf");
  const vec rounding = std::clamp(kJitterShare * std::abs(residual.back()),
                                  kFewestRoundings * last_place, kMostRoundings * last_place) *
                       arma::sum(arma::abs(of_responses), 1);
  const uvec same = arma::find(arma::abs(found - near) <= rounding);
  found(same) = near(same);
  if (vertex.free_directions.is_empty()) return found;
  const vec lengths = arma::sqrt(squared_lengths(coordinates.to_entries));
  const mat parts = arma::abs(coordinates.to_entries * arma::normalise(vertex.free_directions));
  found(arma::find(arma::sum(parts, 1) > kSmallestCosine * lengths)).fill(kNaN);
  return found;
}

void Band::validate(uword size) const {
  plane.validate(size);
  const uword count = rows.x.n_rows;
  require_intact(rows.x.n_cols == size && count > 0 && rows.numbers.size() == count &&
                 units.size() == count && gradient.n_elem == size &&
                 arma::size(inverse_root) == arma::size(plane.root));
  for (const vec* values : {&rows.y, &rows.weight, &copies, &residual, &spread, &distance}) {
    require_intact(values->n_elem == count);
  }
}

}  // namespace blb
