#pragma once

#include "estimators/instruments/two_stages.h"
#include "influence/influence.h"

namespace blb {

// With more instruments than are needed, a row also moves the estimate through the first stage.
struct InstrumentInfluence : Influence {
  TwoStages stages;
  // Columns of residual_rows() x entries: the moves for a unit of a row's residual, and for a unit
  // of the part of that which the instruments predict.
  mat direct;
  mat through_first;
  vec predicted;  // the parameters of that part
  mat inverse;    // of the instruments' cross-products, among zeros

  InstrumentInfluence() = default;
  InstrumentInfluence(TwoStages at, uword entries);

  mat of(const Block& block, Workspace& work) const override;
  // The summed influence of rows that have such sums.
  vec of_sums(const CrossProducts& sums) const {
    return direct.t() * sums.product +
           through_first.t() * (sums.gram.head_rows(through_first.n_rows) * predicted);
  }
  bool weighs_contrasts() const override { return true; }
  // The larger of the default and the row's leverage, which a large first residual raises.
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.stages, self.direct, self.through_first, self.predicted, self.inverse);
  }

 private:
  mat of_rows(const Block& rows) const;
};

}  // namespace blb
