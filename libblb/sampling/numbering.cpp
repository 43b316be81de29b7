#include "sampling/numbering.h"

#include "support/error.h"

namespace blb {

void Appearances::add(const Block& block) {
  const std::array labels{&block.cluster, &block.crossed_cluster, &block.stratum};
  for (size_t kind = 0; kind < kLabelKinds; ++kind) {
    for (uword i = 0; i < labels[kind]->size(); ++i)
      of_kind[kind].add({(*labels[kind])[i], 0, 0, 0, block.number(i)});
  }
}

void Appearances::merge(const Appearances& other) {
  for (size_t kind = 0; kind < kLabelKinds; ++kind) of_kind[kind].merge(other.of_kind[kind]);
}

Numbering::Numbering(const Appearances& seen) {
  for (size_t kind = 0; kind < kLabelKinds; ++kind) {
    std::map<int64_t, int64_t> by_row;
    for (const Tally::Entry& entry : seen.of_kind[kind].entries()) by_row[entry.row] = entry.label;
    for (const auto& [row, label] : by_row) known_[kind].add(label);
  }
}

int64_t Numbering::number(Kind kind, int64_t label) const {
  const std::optional<size_t> index = known_[kind].find(label);
  if (!index) fail(Fault::kData, "the source changed between passes: the label ", label, " is new");
  return static_cast<int64_t>(*index) + 1;
}

void Numbering::apply(Block& block) const {
  for (int64_t& label : block.cluster) label = number(kClusters, label);
  for (int64_t& label : block.crossed_cluster) label = number(kCrossed, label);
  for (int64_t& label : block.stratum) label = number(kStrata, label);
}

// Labels that are their own numbers are not copied.
const int64_t* Numbering::extend(Kind kind, const int64_t* labels, size_t rows) {
  LabelIndex& known = known_[kind];
  std::vector<int64_t>& numbers = numbers_[kind];
  numbers.clear();
  for (size_t i = 0; labels != nullptr && i < rows; ++i) {
    const std::optional<size_t> index = known.find(labels[i]);
    if (!index && !closed_) known.add(labels[i]);
    const int64_t own = index ? static_cast<int64_t>(*index) + 1 : number(kind, labels[i]);
    if (numbers.empty() && own != labels[i]) numbers.assign(labels, labels + rows);
    if (!numbers.empty()) numbers[i] = own;
  }
  return numbers.empty() ? labels : numbers.data();
}

const Table* Numbering::extend(const Table& table) {
  const auto rows = static_cast<size_t>(table.rows());
  Table& numbered = numbered_.emplace(table);
  numbered.set_clusters(extend(kClusters, table.clusters(), rows));
  numbered.cross_clusters(extend(kCrossed, table.crossed_clusters(), rows));
  numbered.set_strata(extend(kStrata, table.strata(), rows));
  return &numbered;
}

}  // namespace blb
