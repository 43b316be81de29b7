#pragma once

#include "data/pass.h"

namespace blb {

// The columns that a quantile regression is solved in. None is aliased, and they are about
// uncorrelated and of unit size. Their coefficients are called parameters.
struct Coordinates {
  mat from_block;           // Block columns x parameters
  mat to_entries;           // model-matrix columns x parameters; NaN for an aliased one
  double weight_scale = 1;  // as in FullData
  double total = 1;         // of the scaled weights

  uword size() const { return from_block.n_cols; }
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.from_block, self.to_entries, self.weight_scale, self.total);
  }
};

// Rows in those coordinates.
struct PlaneRows {
  PlaneRows() = default;
  PlaneRows(const Coordinates& coordinates, const Block& block);

  mat x;
  vec y;  // less the offset
  vec weight;
  std::vector<int64_t> numbers;  // in the source

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.x, self.y, self.weight, self.numbers);
  }
};

vec squared_lengths(const mat& rows);

struct Plane {
  double tau = 0.5;
  // The plane is their sum. The base is taken off the responses first and seldom moves, so that
  // what rounding does to large responses stays the same while the parameters change.
  vec base;
  vec parameters;
  // Each response is moved at random by about this much, which is far less than the residuals. That
  // breaks ties, and the plane is then put through the rows' own responses.
  double jitter = 0;
  // A row's spread is the length of x' root. Its weight times the square of that, over the size of
  // its residual, is its share in the curvature of the loss: a Lewis weight (Cohen and Peng 2015).
  mat root;

  vec beyond_base(const PlaneRows& rows) const;
  // For a response this far beyond the base.
  double jitter_at(double y) const;
  // With the jitter, which depends only on each row's number in the source.
  vec residuals(const PlaneRows& rows) const;
  // The loss falls by this times the rise of the plane at a row of weight 1.
  vec pulls(const vec& residuals) const;
  vec squared_spreads(const mat& x) const;
  // The Lewis weights of rows of weight 1.
  vec nearness(const mat& x, const vec& residuals) const;
  void validate(uword size) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.tau, self.base, self.parameters, self.jitter, self.root);
  }
};

}  // namespace blb
