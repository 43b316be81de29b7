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
  mat scores(const Block& block, Workspace& work) const override;
  mat of_scores(mat scores) const override;
  Fidelity fidelity() const override { return any_part().fidelity(); }
  bool matchable() const override { return any_part().matchable(); }
  bool weighs_contrasts() const override {
    return (entries == 1 && fidelity() == Fidelity::kExact) || any_part().weighs_contrasts();
  }
  uword score_count(uword /*entries*/) const override { return first_scores().back(); }
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword all_entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.groups, self.entries, self.parts, self.usual_b, self.factors, self.floors,
            self.added_units);
  }

  // Where each group's scores start, and where the last one's end.
  std::vector<uword> first_scores() const;

 private:
  const Influence& any_part() const;
  // Each group's `columns`, from these first ones on.
  mat side_by_side(mat (Influence::*columns)(const Block&, Workspace&) const,
                   const std::vector<uword>& firsts, const Block& block, Workspace& work) const;
};

// Some group must be usable.
std::shared_ptr<const Influence> grouped_influence(const Groups& groups,
                                                   const std::vector<GroupFit>& fits, uword entries,
                                                   const FullData& data);

// Empty unless every group's fit has its own.
ScoreSums grouped_sums(const std::vector<GroupFit>& fits, uword entries);

}  // namespace blb
