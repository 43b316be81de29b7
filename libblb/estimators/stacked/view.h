// What each model of a stack sees of the one table that holds the columns of all.
#pragma once

#include "columns/basis.h"
#include "estimation/estimator.h"
#include "estimation/shared_passes.h"

namespace blb {

enum class Arm : uint8_t { kUntreated, kTreated, kBoth };

// The prior weights of the rows in an arm, and zeros for the others.
vec weights_in(Arm arm, const Block& block, uword treatment);

struct View {
  Basis basis;  // picks the model's columns
  Schema schema;
  Arm arm = Arm::kBoth;
  bool of_treatment = false;  // that is the response, and there is no offset
  uword treatment = 0;        // its column of Block::extras

  View() = default;
  // `columns` are those of the table's model matrix, one for each coefficient.
  View(const Schema& table, const uvec& columns);
  View in_arm(Arm only, uword extra) const;
  View of_propensity(const Schema& table, uword extra) const;

  uword size() const { return basis.size(); }
  // Gives `raw` itself, or a block in the workspace.
  const Block& apply(const Block& raw, Workspace& work) const;
  // This must outlive what it returns.
  Subset apply(const Subset& subset) const;
  void validate(const Schema& table) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.basis, self.schema, self.arm, self.of_treatment, self.treatment);
  }

 private:
  bool changes_nothing() const {
    return basis.changes_nothing() && arm == Arm::kBoth && !of_treatment;
  }
  void show(const Block& raw, Block& seen) const;
};

// Carries out a pass of its own on each view, whose totals are the part of that number.
struct ViewPass : Pass {
  std::vector<View> views;
  Passes passes;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.views, self.passes);
  }
};

// An estimator on a view, for a pilot.
struct ViewEstimator : Estimator {
  View view;
  SharedEstimator model;

  std::vector<std::string> entry_names(const Schema& /*schema*/) const override {
    return model->entry_names(view.schema);
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.view, self.model);
  }
};

// For a model on `subset`, which is the view of that in `data`.
SubsetData model_data(const SubsetData& data, const Subset& subset);

}  // namespace blb
