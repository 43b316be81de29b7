#pragma once

#include "estimators/groups/group_fits.h"

namespace blb {

// A row moves only the estimates of its own group.
struct GroupedInfluence : Influence {
  Groups groups;
  uword entries = 0;                                    // of each group
  std::vector<std::shared_ptr<const Influence>> parts;  // null for a group without an estimate
  // Importance is a probability in subsets of this size: a row's in its own group times that
  // group's factor, but at least the group's floor.
  double usual_b = 1;
  vec factors;
  vec floors;
  double added_units = 0;

  mat of(const Block& block, Workspace& work) const override;
  Fidelity fidelity() const override { return any_part().fidelity(); }
  bool matchable() const override { return any_part().matchable(); }
  bool weighs_contrasts() const override { return entries == 1 && fidelity() == Fidelity::kExact; }
  uword score_count(uword /*entries*/) const override { return first_scores().back(); }
  vec importance(const Block& block, const vec& variance, const RowScreen& screen,
                 Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword all_entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.groups, self.entries, self.parts, self.usual_b, self.factors, self.floors,
            self.added_units);
  }

 private:
  const Influence& any_part() const;
  // Where each group's columns start, and where the last one's end.
  std::vector<uword> first_scores() const;
};

// Some group must be usable.
std::shared_ptr<const Influence> grouped_influence(const Groups& groups,
                                                   const std::vector<GroupFit>& fits, uword entries,
                                                   const FullData& data);

}  // namespace blb
