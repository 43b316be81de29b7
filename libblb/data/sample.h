#pragma once

#include <functional>
#include <vector>

#include "data/records.h"
#include "data/table.h"

namespace blb {

struct Member {
  int64_t row = 0;
  int64_t unit = 0;  // its cluster, or the row itself
  int64_t stratum = 0;
  double probability = 1;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.row, self.unit, self.stratum, self.probability);
  }
};

// The rows drawn for one subset. Rows of a table that stays in memory are listed without values.
class Sample {
 public:
  void add(const Member& member) { members_.push_back(member); }
  void add(const Member& member, const Block& block, uword row);
  // As in Subset, for the last member. All have one, or none has.
  void add_share(double share) { shares_.push_back(share); }
  void merge(const Sample& other);
  // Changes the order of the members, which have no shares.
  void keep_if(const std::function<bool(const Member&)>& wanted);

  const std::vector<Member>& members() const { return members_; }
  const std::vector<double>& shares() const { return shares_; }
  double bytes() const;
  // Of one row with its values.
  static double bytes_for(const Schema& schema) {
    return static_cast<double>(sizeof(Member) + schema.record_width() * sizeof(double));
  }

  // `positions` index members().
  void load(const Schema& schema, const Selection& positions, Block& block) const;
  // Each throws unless a deserialised sample is sound: in itself, or as rows with their values.
  void validate() const;
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.members_, self.shares_, self.records_);
  }

 private:
  std::vector<Member> members_;
  std::vector<double> shares_;
  Records records_;
};

// A list of rows that can be read block by block.
class Rows {
 public:
  // All of a table, or those of its rows that are listed.
  Rows(const Schema& schema, const Table& table);
  Rows(const Schema& schema, const Table& table, std::vector<int64_t> rows);
  Rows(const Schema& schema, const Sample& sample, std::vector<int64_t> positions);

  const Schema& schema() const { return shown_ != nullptr ? *shown_ : *schema_; }
  uword size() const { return size_; }
  // The row's number in its source.
  int64_t number(uword i) const;
  // Up to kBlockRows rows from `begin`.
  void load(uword begin, Block& block) const;
  Rows pick(const std::vector<uword>& indices) const;
  // The same rows with each block changed, to suit a schema that must outlive them.
  Rows seen_as(const Schema& shown, std::function<void(Block&)> change) const;
  // The same rows, which load as copies of these. All must outlive any loading.
  Rows loaded_from(const Blocks& blocks) const;
  // Makes each a single observation: of weight 1, and with these responses unless there are none.
  void make_single(std::vector<double> responses);

 private:
  const Schema* schema_;
  const Table* table_ = nullptr;
  const Sample* sample_ = nullptr;
  std::vector<int64_t> list_;
  uword size_;
  bool single_ = false;
  std::vector<double> responses_;
  const Blocks* loaded_ = nullptr;
  const Schema* shown_ = nullptr;
  std::function<void(Block&)> change_;
};

}  // namespace blb
