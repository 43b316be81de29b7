#pragma once

#include "estimators/stacked/stack.h"

namespace blb {

// A row moves an average by its own terms, and through the coefficients of each model.
struct StackInfluence : Influence {
  Stack stack;
  mat at;  // as Averages::by_column() gives it
  mat tangents;
  uvec failed;  // entries
  // For each model: its own influence, the variances by which that sets importance, and how far a
  // unit of each of its scores moves each entry.
  std::vector<std::shared_ptr<const Influence>> parts;
  std::vector<vec> variances;
  std::vector<mat> loadings;

  StackInfluence() = default;
  // `models` all have an influence.
  StackInfluence(Stack of, const FullStack& full, const std::vector<Assessment>& models,
                 uvec failed_entries);
  // The same, with the coefficients as further entries.
  StackInfluence with_coefficients() const;

  mat of(const Block& block, Workspace& work) const override;
  bool weighs_contrasts() const override { return true; }
  // The most of a row's shares in each model's importance, in a count that an average divides by,
  // and in the entries' variances if those are given. Each kind adds up to about 1.
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.stack, self.at, self.tangents, self.failed, self.parts, self.variances,
            self.loadings);
  }

 private:
  // Model number m's scores x its coefficients.
  mat coefficient_moves(size_t m) const;
  mat moves(const Block& block, const mat& summands, const uvec& group, Workspace& work) const;
};

}  // namespace blb
