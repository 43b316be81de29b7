// Means, variances, correlations and ratios: functions of weighted sums.
#pragma once

#include <functional>
#include <memory>

#include "data/pass.h"
#include "data/totals.h"
#include "estimators/moments/influence.h"
#include "estimators/subset_data.h"
#include "estimators/subset_fit.h"

namespace blb {

// Sums of the columns less `centre`, and of the products that the moment needs.
struct MomentPass {
  Moment moment = Moment::kMean;
  vec centre;                                // empty for zeros
  std::optional<MomentInfluence> influence;  // if set, its variance is summed instead

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.centre, self.influence);
  }
};

std::vector<std::string> moment_names(const MomentSpec& spec, const Schema& schema);

struct FullMoment {
  vec estimate;
  vec row_variance;  // as in Asymptotics
};

// `survey` is from a MomentPass with the defaults.
FullMoment full_moment(const MomentSpec& spec, uword columns, int64_t rows, Totals& survey,
                       const std::function<Totals(const MomentPass&)>& reduce);

std::unique_ptr<SubsetFit> bind_moment(const MomentSpec& spec, const SubsetData& data);

}  // namespace blb
