#include "estimators/joint/joint_subset.h"

#include <list>

#include "estimators/joint/influence.h"

namespace blb {
namespace {

class JointSubset : public SubsetFit {
 public:
  JointSubset(const std::vector<JointPart>& statistics, const SubsetData& data) : SubsetFit(data) {
    for (const JointPart& part : statistics) {
      const SubsetData own = add_part(part.reading);
      parts_.back().fit = part.statistic->fit_subset(own);
      by_units_ = by_units_ || parts_.back().fit->counts_units();
    }
  }

  JointSubset(const JointTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : SubsetFit(data) {
    uword first = 0;
    for (const JointTerms::Part& part : terms.parts) {
      const SubsetData own = add_part(part.reading);
      const arma::span rows(first, first + part.terms->width() - 1);
      first = rows.b + 1;
      const SummedSubset& sums = parts_.back().summed.emplace(
          SummedSubset{summed.drawn, summed.clusters, summed.sums.rows(rows.a, rows.b),
                       summed.total(rows), summed.large});
      parts_.back().fit = part.terms->fit_subset(own, sums);
    }
  }

  bool counts_units() const override { return by_units_; }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    const Units& units = data_.subset.units;
    mat of_rows;
    Estimates all;
    for (const Part& part : parts_) {
      const bool spread = by_units_ && units.clustered() && !part.fit->counts_units();
      if (spread && of_rows.is_empty()) {
        of_rows.set_size(units.rows(), counts.n_cols);
        for (uword k = 0; k < counts.n_cols; ++k) of_rows.col(k) = units.for_rows(counts.col(k));
      }
      const Estimates found = part.fit->resample(spread ? of_rows : counts, false);
      all.values = arma::join_cols(all.values, found.values);
      all.score_sums = arma::join_cols(all.score_sums, found.score_sums);
    }
    return all;
  }

  std::optional<Asymptotics> asymptotics() const override {
    if (!parts_.front().summed) return SubsetFit::asymptotics();
    Asymptotics all;
    for (const Part& part : parts_) {
      const Asymptotics own = part.fit->asymptotics().value();
      all.acceleration = arma::join_cols(all.acceleration, own.acceleration);
      all.effective_units = arma::join_cols(all.effective_units, own.effective_units);
    }
    return all;
  }

 private:
  struct Part {
    Schema schema;
    std::optional<Subset> subset;
    std::optional<SummedSubset> summed;
    std::unique_ptr<SubsetFit> fit;
  };

  SubsetData add_part(const Reading& reading) {
    const auto* joint = dynamic_cast<const JointInfluence*>(data_.influence);
    const size_t k = parts_.size();
    require_intact(joint == data_.influence && (joint == nullptr || k < joint->parts.size()));
    Part& part = parts_.emplace_back();
    part.schema = reading.schema(data_.subset.rows.schema());
    return {part.subset.emplace(reading.apply(data_.subset, part.schema)),
            data_.monitor,
            data_.resampled,
            data_.block,
            joint != nullptr ? joint->parts[k].importance.influence.get() : nullptr,
            data_.drawn_by_influence,
            data_.matched,
            data_.trial};
  }

  std::list<Part> parts_;  // which a fit refers to
  bool by_units_ = false;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_jointly(const std::vector<JointPart>& statistics,
                                       const SubsetData& data) {
  return std::make_unique<JointSubset>(statistics, data);
}

uword JointTerms::width() const {
  uword sum = 0;
  for (const Part& part : parts) sum += part.terms->width();
  return sum;
}

vec JointTerms::binned_weights(uword /*scores*/) const {
  vec all;
  for (const Part& part : parts)
    all = arma::join_cols(all, part.terms->binned_weights(part.entries));
  return all;
}

void JointTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                     Workspace& work) const {
  RowTargets own = targets;
  for (const Part& part : parts) {
    part.terms->add(part.reading.apply(table, block, work), own, nullptr, work);
    const uword passed = part.terms->width();
    for (uword i = 0; i < block.rows(); ++i) own[i] += passed;
  }
}

std::unique_ptr<SubsetFit> JointTerms::fit_subset(const SubsetData& data,
                                                  const SummedSubset& summed) const {
  return std::make_unique<JointSubset>(*this, data, summed);
}

void JointTerms::validate(const Schema& schema) const {
  table.validate();
  table.require_same(schema);
  require_intact(!parts.empty());
  for (const Part& part : parts) {
    require_intact(part.terms && dynamic_cast<const JointTerms*>(part.terms.get()) == nullptr);
    part.terms->validate(part.reading.schema(table));
  }
}

}  // namespace blb
