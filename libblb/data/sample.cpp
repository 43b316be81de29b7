#include "data/sample.h"

#include <algorithm>

#include "support/error.h"

namespace blb {

void Sample::add(const Member& member, const Block& block, uword row) {
  members_.push_back(member);
  double* value = records_.append(block.dense.n_cols + 2 * block.slot_value.n_cols + kSubsetRoles +
                                  block.extras.n_cols);
  for (uword j = 0; j < block.dense.n_cols; ++j) *value++ = block.dense.at(row, j);
  for (uword slot = 0; slot < block.slot_value.n_cols; ++slot) {
    *value++ = block.slot_column.at(row, slot);
    *value++ = block.slot_value.at(row, slot);
  }
  for (const vec* values : {&block.response, &block.weight, &block.offset}) {
    *value++ = (*values)[row];
  }
  for (uword j = 0; j < block.extras.n_cols; ++j) *value++ = block.extras.at(row, j);
}

void Sample::merge(const Sample& other) {
  const size_t size = members_.size() + other.members_.size();
  if (size > members_.capacity()) members_.reserve(size + size / 2);
  if (!other.shares_.empty()) shares_.reserve(members_.capacity());
  const size_t held = records_.size();
  const size_t width = other.records_.width();
  try {
    for (size_t row = 0, rows = other.records_.size(); row < rows; ++row) {
      std::copy_n(other.records_[row], width, records_.append(width));
    }
  } catch (...) {
    // Running out of memory is to change nothing.
    while (records_.size() > held) records_.remove(records_.size() - 1);
    throw;
  }
  members_.insert(members_.end(), other.members_.begin(), other.members_.end());
  shares_.insert(shares_.end(), other.shares_.begin(), other.shares_.end());
}

void Sample::keep_if(const std::function<bool(const Member&)>& wanted) {
  for (size_t i = members_.size(); i-- > 0;) {
    if (wanted(members_[i])) continue;
    if (records_.size() > 0) records_.remove(i);
    members_[i] = members_.back();
    members_.pop_back();
  }
}

double Sample::bytes() const {
  return static_cast<double>(members_.size() * sizeof(Member) +
                             records_.size() * records_.width() * sizeof(double));
}

void Sample::load(const Schema& schema, const Selection& positions, Block& block) const {
  const uword n = positions.count;
  block.columns = schema.columns();
  block.dense.set_size(n, schema.dense);
  block.slot_column.set_size(n, schema.slots);
  block.slot_value.set_size(n, schema.slots);
  for (vec* values : {&block.response, &block.weight, &block.offset}) values->set_size(n);
  block.extras.set_size(n, schema.extras.size());
  std::array<const double*, kBlockRows> records{};
  for (uword i = 0; i < n; ++i) records[i] = records_[static_cast<size_t>(positions[i])];
  // So many columns at a time use all of each cache line read, and write to few.
  for (uword begin = 0; begin < schema.dense; begin += kLineValues) {
    const uword end = std::min(schema.dense, begin + kLineValues);
    for (uword i = 0; i < n; ++i) {
      for (uword j = begin; j < end; ++j) block.dense.at(i, j) = records[i][j];
    }
  }
  for (uword i = 0; i < n; ++i) {
    const double* value = records[i] + schema.dense;
    for (uword slot = 0; slot < schema.slots; ++slot) {
      const double column = *value++;
      require_intact(column >= 0 && column < static_cast<double>(block.columns));
      block.slot_column.at(i, slot) = static_cast<uint32_t>(column);
      block.slot_value.at(i, slot) = *value++;
    }
    for (vec* values : {&block.response, &block.weight, &block.offset}) (*values)[i] = *value++;
    for (uword j = 0; j < block.extras.n_cols; ++j) block.extras.at(i, j) = *value++;
  }
}

void Sample::validate() const {
  records_.validate();
  require_intact(records_.size() == 0 || records_.size() == members_.size());
  for (const double share : shares_) require_intact(share >= 0 && share <= 1);
}

void Sample::validate(const Schema& schema) const {
  require_intact(records_.size() == members_.size() &&
                 (members_.empty() || records_.width() == schema.record_width()));
  for (const Member& member : members_) {
    require_intact(member.probability > 0 && member.probability <= 1);
  }
}

Rows::Rows(const Schema& schema, const Table& table)
    : schema_(&schema), table_(&table), size_(static_cast<uword>(table.rows())) {}

Rows::Rows(const Schema& schema, const Table& table, std::vector<int64_t> rows)
    : schema_(&schema), table_(&table), list_(std::move(rows)), size_(list_.size()) {}

Rows::Rows(const Schema& schema, const Sample& sample, std::vector<int64_t> positions)
    : schema_(&schema), sample_(&sample), list_(std::move(positions)), size_(list_.size()) {}

int64_t Rows::number(uword i) const {
  if (list_.empty()) return static_cast<int64_t>(i);
  return sample_ == nullptr ? list_[i] : sample_->members()[static_cast<size_t>(list_[i])].row;
}

Rows Rows::loaded_from(const Blocks& blocks) const {
  Rows same = *this;
  same.loaded_ = &blocks;
  return same;
}

void Rows::load(uword begin, Block& block) const {
  if (loaded_ != nullptr) {
    block = loaded_->at(begin / kBlockRows);
    if (change_) change_(block);
    return;
  }
  const Selection rows{static_cast<int64_t>(begin), std::min(kBlockRows, size_ - begin),
                       list_.empty() ? nullptr : list_.data() + begin,
                       begin + 2 * kBlockRows <= size_};
  if (sample_ != nullptr) {
    sample_->load(*schema_, rows, block);
  } else {
    table_->load(*schema_, rows, block);
  }
  block.numbers.resize(rows.count);
  for (uword i = 0; i < rows.count; ++i) block.numbers[i] = number(begin + i);
  if (single_) block.weight.ones();
  if (!responses_.empty()) std::copy_n(&responses_[begin], rows.count, block.response.memptr());
  if (change_) change_(block);
}

Rows Rows::seen_as(const Schema& shown, std::function<void(Block&)> change) const {
  require_intact(shown_ == nullptr);
  Rows seen = *this;
  seen.shown_ = &shown;
  seen.change_ = std::move(change);
  return seen;
}

void Rows::make_single(std::vector<double> responses) {
  single_ = true;
  responses_ = std::move(responses);
}

Rows Rows::pick(const std::vector<uword>& indices) const {
  std::vector<int64_t> list(indices.size());
  for (size_t i = 0; i < list.size(); ++i) {
    list[i] = list_.empty() ? static_cast<int64_t>(indices[i]) : list_[indices[i]];
  }
  Rows picked = sample_ != nullptr ? Rows(*schema_, *sample_, std::move(list))
                                   : Rows(*schema_, *table_, std::move(list));
  picked.single_ = single_;
  picked.shown_ = shown_;
  picked.change_ = change_;
  for (size_t i = 0; !responses_.empty() && i < indices.size(); ++i) {
    picked.responses_.push_back(responses_[indices[i]]);
  }
  return picked;
}

}  // namespace blb
