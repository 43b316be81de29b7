#include "estimators/stacked/view.h"

namespace blb {
namespace {

struct ViewBuffer {
  Block block;
};

class ViewFit final : public SubsetFit {
 public:
  ViewFit(const ViewEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        subset_(estimator.view.apply(data.subset)),
        fit_(estimator.model->fit_subset(model_data(data, subset_))) {}

  Estimates resample(const mat& counts, bool with_errors) const override {
    return fit_->resample(counts, with_errors);
  }
  WarmStart warm_start() const override { return fit_->warm_start(); }

 private:
  Subset subset_;
  std::unique_ptr<SubsetFit> fit_;
};

}  // namespace

vec weights_in(Arm arm, const Block& block, uword treatment) {
  if (arm == Arm::kBoth) return block.weight;
  const vec treated = block.weight % block.extras.col(treatment);
  return arm == Arm::kTreated ? treated : vec(block.weight - treated);
}

View::View(const Schema& table, const uvec& columns) : schema(table) {
  uvec coefficient(table.columns(), arma::fill::value(columns.n_elem));
  coefficient(columns) = index_range(0, columns.n_elem);
  coefficient = coefficient(table.order).eval();
  basis = Basis(table, arma::find(coefficient < columns.n_elem));
  schema.order = coefficient(basis.kept);
  schema.dense = basis.dense;
  schema.slots = std::min(table.slots, size() - basis.dense);
  schema.intercept = basis.intercept;
  schema.names.clear();
  for (const uword column : columns) schema.names.push_back(table.name(column));
}

View View::in_arm(Arm only, uword extra) const {
  View view = *this;
  view.arm = only;
  view.treatment = extra;
  auto& weights = view.schema.roles[static_cast<size_t>(Role::kWeight)];
  weights = weights.value_or("weights");
  return view;
}

View View::of_propensity(const Schema& table, uword extra) const {
  View view = *this;
  view.of_treatment = true;
  view.treatment = extra;
  view.schema.roles[static_cast<size_t>(Role::kResponse)] = table.extras[extra];
  view.schema.roles[static_cast<size_t>(Role::kOffset)].reset();
  view.schema.roles[static_cast<size_t>(Role::kTrials)].reset();
  return view;
}

void View::show(const Block& raw, Block& seen) const {
  if (&basis.apply(raw, seen) == &raw) seen = raw;
  seen.cluster = raw.cluster;
  seen.weight = weights_in(arm, raw, treatment);
  if (!of_treatment) return;
  seen.response = raw.extras.col(treatment);
  seen.offset.zeros();
  seen.trials.reset();
}

const Block& View::apply(const Block& raw, Workspace& work) const {
  if (changes_nothing()) return raw;
  Block& seen = work.get<ViewBuffer>().block;
  show(raw, seen);
  return seen;
}

Subset View::apply(const Subset& subset) const {
  const auto change = [this](Block& block) {
    if (changes_nothing()) return;
    Block seen;
    show(block, seen);
    block = std::move(seen);
  };
  return {subset.rows.seen_as(schema, change), subset.units, subset.share};
}

void View::validate(const Schema& table) const {
  basis.validate(table);
  schema.validate();
  require_intact(schema.columns() == size() && schema.dense == basis.dense &&
                 basis.upper.is_empty() && schema.clustered == table.clustered &&
                 ((arm == Arm::kBoth && !of_treatment) || treatment < table.extras.size()));
}

void ViewPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  for (size_t m = 0; m < views.size(); ++m) {
    if (!passes[m]) continue;
    passes[m]->add({views[m].schema, views[m].apply(scanned.block, work), scanned.first_row},
                   totals.part(m), work);
  }
}

uword ViewPass::summed_values(const Schema& /*schema*/) const {
  uword values = 0;
  for (size_t m = 0; m < views.size(); ++m) {
    values += passes[m] ? passes[m]->summed_values(views[m].schema) : 0;
  }
  return values;
}

void ViewPass::validate(const Schema& schema) const {
  require_intact(passes.size() == views.size());
  for (size_t m = 0; m < views.size(); ++m) {
    views[m].validate(schema);
    require_intact(dynamic_cast<const ViewPass*>(passes[m].get()) == nullptr);
    if (passes[m]) passes[m]->validate(views[m].schema);
  }
}

std::unique_ptr<SubsetFit> ViewEstimator::fit_subset(const SubsetData& data) const {
  return std::make_unique<ViewFit>(*this, data);
}

void ViewEstimator::validate(const Schema& schema) const {
  require_intact(model != nullptr);
  view.validate(schema);
  model->validate(view.schema);
}

SubsetData model_data(const SubsetData& data, const Subset& subset) {
  SubsetData own{subset, data.monitor, data.resampled, data.block};
  own.drawn_by_influence = data.drawn_by_influence;
  own.keeps_failed = true;
  return own;
}

}  // namespace blb
