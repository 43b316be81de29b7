// The last equations of a stack. Each entry of the estimate is made of quotients of sums over the
// rows, and those sums depend on the models' coefficients through linear predictors.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimation/groups.h"
#include "estimators/stacked/view.h"
#include "kernels/kernels.h"

namespace blb {

// Adds up each listed coefficient, times its factor, times its column of the Block.
struct Predictor {
  uvec coefficients;  // among those of all the models
  uvec columns;
  vec factors;
  Link link = Link::kIdentity;
  bool offset = false;

  // A column for each of `all`, with a value for each of the Block's columns.
  mat by_column(const mat& all, uword width) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coefficients, self.columns, self.factors, self.link, self.offset);
  }
};

// Over the rows of an arm: the prior weight, times a value, times a balancing weight if it has one.
struct Summand {
  enum class Value : uint8_t { kOne, kResponse, kMean, kSlope };

  Value value = Value::kOne;
  Arm arm = Arm::kBoth;
  uword predictor = 0;   // of a mean, or of all slopes
  uword derivative = 0;  // the predictor that is the derivative of that one, for a slope
  // The balancing weight is this predictor's mean, plus the constant.
  std::optional<uword> odds{};
  double constant = 0;

  bool predicts() const { return value >= Value::kMean; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.value, self.arm, self.predictor, self.derivative, self.odds, self.constant);
  }
};

// One of those that an entry adds up.
struct Quotient {
  uword entry = 0;
  uword numerator = 0;
  uword denominator = 0;
  double sign = 1;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.entry, self.numerator, self.denominator, self.sign);
  }
};

// Each group has sums and entries of its own, one group after another.
//
// A group's *tangent* is its sums, followed by what gives their derivatives in the coefficients.
// Tangents add up over rows.
struct Averages {
  std::vector<Predictor> predictors;
  std::vector<Summand> sums;
  std::vector<Quotient> quotients;
  uword each = 0;  // entries of a group
  uword columns = 0;
  uword coefficients = 0;
  uword treatment = 0;  // its column of Block::extras
  std::optional<Groups> by;

  uword groups() const { return by ? by->count : 1; }
  uword entries() const { return each * groups(); }
  uword tangent_size() const;
  uvec group_of_rows(const Block& block, Workspace& work) const;
  // Columns x predictors, at these coefficients. The next two take it.
  mat by_column(const vec& all) const;
  // Rows x sums.
  mat summands(const Block& block, const mat& at) const { return evaluate(block, at, nullptr); }
  // Each target has the tangents of all groups.
  void add_tangents(const Block& block, const mat& at, const RowTargets& targets,
                    Workspace& work) const;
  // Adds to `found`, resamples x sums. `at` has Predictor::by_column() of each predictor, and
  // `counts` is rows x resamples.
  void add_resamples(const Block& block, const std::vector<mat>& at, const mat& counts,
                     mat& found) const;

  // Coefficients x sums, from one group's tangent.
  mat derivatives(const double* tangent) const;
  // A group's, from its sums.
  vec entries_from(const double* totals) const;
  // Adds to the leading columns of `moves` how the entries move for each row of `changes` in the
  // sums of that row's group. `tangents` has a column for each group.
  void add_moves(const mat& tangents, const mat& changes, const uvec& group, mat& moves) const;
  // Coefficients x entries. If `absolute`, none of the terms cancel.
  mat gradients(const mat& tangents, bool absolute = false) const;

  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.predictors, self.sums, self.quotients, self.each, self.columns, self.coefficients,
            self.treatment, self.by);
  }

 private:
  // Calls `use(sum, predictor, partial)` for each of the rows' partial derivatives, and returns
  // their number. The slopes share one.
  template <class Use>
  uword for_each_partial(const Use& use) const;
  uword partial_count() const;
  // `partials` may be null.
  mat evaluate(const Block& block, const mat& at, mat* partials) const;
  // The prior weights in each Arm.
  mat arm_weights(const Block& block) const;
};

}  // namespace blb
