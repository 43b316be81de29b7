// A resample counts a panel's clusters, so it is run on a table that has a row for each, with its
// influence on every entry.
#pragma once

#include "estimation/estimator.h"
#include "panels/heavy_clusters.h"

namespace blb {

// What a run estimates of a panel. All that it refers to must outlive it.
struct PanelEntries {
  const Panel* panel;
  const PanelFit* fit;
  const AverageEffects* averages;  // null for the coefficients
};

struct ClusterEstimator : Estimator {
  std::vector<std::string> names;
  vec estimate;
  Failures failures;
  PanelEntries entries{};
  // If set, the effects are held and these clusters' products change. If not, and unless they are
  // refitted, resamples are their linear term.
  const HeavyClusters* heavy = nullptr;
  std::optional<int> refit_threads;  // for each refit, if resamples are refitted

  std::vector<std::string> entry_names(const Schema& /*schema*/) const override { return names; }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  FullFit fit_full_data(const FullData& data) const override;
};

class ClusterTable {
 public:
  // `influence` is entries x clusters. It and `leverages` must outlive it.
  ClusterTable(const Panel& panel, const mat& influence, const vec& leverages);
  ClusterTable(const ClusterTable&) = delete;
  ClusterTable& operator=(const ClusterTable&) = delete;
  ~ClusterTable() = default;

  const Table* get() const { return &table_; }

 private:
  std::vector<int64_t> strata_;
  std::vector<double> probabilities_;
  Table table_;
};

}  // namespace blb
