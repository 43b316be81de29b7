#include "estimators/groups/group_pass.h"

namespace blb {

void GroupPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Groups groups{scanned.schema.required_extra(extra), static_cast<uword>(passes.size())};
  const auto add_part = [&](uword group, const Block& part, const std::vector<uword>& /*rows*/) {
    if (passes[group]) {
      passes[group]->add({scanned.schema, part, scanned.first_row}, totals.part(group), work);
    }
    if (!counting) return;
    sizes(totals, groups.count).col(group) += vec{
        static_cast<double>(part.rows()), arma::accu(part.weight),
        arma::accu(arma::square(part.weight)), static_cast<double>(arma::accu(part.weight > 0))};
    LabelSums& clusters = cluster_sizes(totals, group);
    for (const int64_t label : part.cluster) ++*clusters[label];
  };
  groups.for_each_part(scanned.block, work, add_part);
}

uword GroupPass::summed_values(const Schema& schema) const {
  uword values = 0;
  for (const auto& pass : passes) values += pass ? pass->summed_values(schema) : 0;
  return values;
}

void GroupPass::validate(const Schema& schema) const {
  require_intact(!passes.empty());
  for (const auto& pass : passes) {
    require_intact(dynamic_cast<const GroupPass*>(pass.get()) == nullptr);
    if (pass) pass->validate(schema);
  }
}

}  // namespace blb
