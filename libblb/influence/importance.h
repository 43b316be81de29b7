// How influence sampling raises the probabilities of the rows that a standard error rests on.
#pragma once

#include "data/counting.h"
#include "influence/influence.h"
#include "influence/whitening.h"

namespace blb {

struct Importance {
  std::shared_ptr<const Influence> influence;
  vec variance;  // of each entry on the full data, taking rows as independent; NaN if it has none
  Counting counting = Counting::kRows;
  double of_a_count = 0;  // the least importance of a counted observation
  // Unless it has no rank, importance is at least `of_contrasts` times a row's share in it.
  Whitening contrasts{};
  double of_contrasts = 0;

  vec of(const Block& block, Workspace& work) const;
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.variance, self.counting, self.of_a_count, self.contrasts,
            self.of_contrasts);
  }

 private:
  vec of_single(const Block& block, Workspace& work) const;
};

}  // namespace blb
