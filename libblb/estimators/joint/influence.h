#pragma once

#include "estimators/joint/reading.h"
#include "influence/importance.h"

namespace blb {

// The parts' influence, side by side.
struct JointInfluence : Influence {
  struct Part {
    Reading reading;
    uword entries = 0;
    // It has a variance only if some other part is not exact, since the run then finds none.
    Importance importance;
    double factor = 0;  // makes that a probability in subsets of the usual size

    template <class Self, class Archive>
    static void fields(Self& self, Archive& archive) {
      archive(self.reading, self.entries, self.importance, self.factor);
    }
  };

  Schema table;
  std::vector<Part> parts;
  double usual_b = 1;
  double added_units = 0;

  mat of(const Block& block, Workspace& work) const override;
  Fidelity fidelity() const override;
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.table, self.parts, self.usual_b, self.added_units);
  }
};

}  // namespace blb
