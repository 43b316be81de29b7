// What the caller asks for: average effects in a GLM, or the effect of a treatment.
#pragma once

#include "estimators/stacked/averages.h"

namespace blb {

enum class EffectType : uint8_t { kSlope, kDifference, kRatio };
enum class Adjustment : uint8_t { kDoublyRobust, kWeighting, kGFormula };
enum class Estimand : uint8_t { kAll, kTreated };

// Of one variable. Under each of its settings, the listed coefficients multiply these columns of
// the model matrix, times these factors, in place of their own. A slope has one, for the
// derivative.
struct Effect {
  EffectType type = EffectType::kSlope;
  std::vector<std::string> names;  // of the slope, or of each later setting against the first
  uvec coefficients;
  arma::umat columns;  // these two have a column for each setting
  mat factors;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.type, self.names, self.coefficients, self.columns, self.factors);
  }
};

struct Treatment {
  std::string extra;  // the name of its column
  Adjustment adjustment = Adjustment::kDoublyRobust;
  Estimand estimand = Estimand::kAll;
  SharedEstimator propensity;  // a logistic model
  uvec columns;                // of that
  bool shares = false;         // the outcome is a share of trials

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.extra, self.adjustment, self.estimand, self.propensity, self.columns, self.shares);
  }
};

struct Recipe {
  SharedEstimator outcome;  // a GLM of the table's first columns
  Link link = Link::kIdentity;
  uword columns = 0;
  // With a treatment there is at most its own. Without that, each arm has its own outcome model.
  std::vector<Effect> effects;
  std::optional<Treatment> treatment;
  std::string group_extra;
  std::vector<std::string> groups;

  // Throws if such rows do not suit it.
  std::vector<std::string> names(const Schema& schema) const;
  // The arms that have an outcome model.
  std::vector<Arm> modelled_arms() const;
  // Theirs, and then any model of the treatment.
  std::vector<SharedEstimator> models() const;
  std::vector<View> views(const Schema& schema) const;
  // Throws unless a deserialised one could have come through blb.h.
  void validate() const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.outcome, self.link, self.columns, self.effects, self.treatment, self.group_extra,
            self.groups);
  }
};

}  // namespace blb
