// The rows that decide a plane: all that lie near it, and fewer of them the further away they are,
// with weights that make up for the rest. The rows that are left out add only to the gradient, as
// in Portnoy and Koenker (1997, Statistical Science 12).
#pragma once

#include "estimators/quantile_regression/plane.h"
#include "estimators/quantile_regression/simplex.h"

namespace blb {

struct Band {
  Plane plane;
  // The rest has a value for each row, in order of `distance`.
  PlaneRows rows;
  vec copies;                  // how many like it a row stands for
  std::vector<int64_t> units;  // as the caller tells them apart
  vec residual;
  vec spread;
  vec distance;  // the size of the residual, over the spread

  vec gradient;  // of all the data, as in simplex.h
  mat inverse_root;

  // The least loss, where the rows have these weights and all the data this gradient.
  Vertex solve(const vec& weights, const vec& with_gradient, double total, Monitor& monitor) const;
  // The coefficients of the plane through a vertex's rows, with NaN for those that it leaves free.
  // One that differs from that of `near` by rounding takes its value.
  vec coefficients(const Vertex& vertex, const Coordinates& coordinates, const vec& near) const;

  // Fits the plane to these rows, as if there were no others. `size` is as in move().
  Vertex fit_alone(double size, double total, Monitor& monitor);
  // Moves the plane by a step and returns how far the loss fell. Sets the root so that a band of
  // about `size` rows for each parameter can be drawn by it.
  double move(const vec& step, double size, Monitor& monitor);
  // Finds all that follows from the plane, but the gradient.
  void arrange();
  vec own_gradient() const { return rows.x.t() * (weights() % plane.pulls(residual)); }
  vec weights() const { return rows.weight % copies; }

  void validate(uword size) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.plane, self.rows, self.copies, self.units, self.residual, self.spread,
            self.distance, self.gradient, self.inverse_root);
  }

 private:
  void fit_root(double size, Monitor& monitor);
  void set_jitter(const vec& deviations);
};

}  // namespace blb
