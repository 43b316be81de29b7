// A statistic that takes rows, and no weights.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace blb {

struct RowSet {
  std::vector<int64_t> rows;
  std::vector<int64_t> copies;  // which copy of its cluster each row is in; or empty
  uint64_t key = 0;             // for the function's own random draws
};

// Makes set number k. Several threads may call it at once.
using SetMaker = std::function<RowSet(size_t k)>;

// Some sets for one call of the function. They are made on demand, since all at once could be many
// times the size of the data.
struct Batch {
  const SetMaker& make;
  size_t first;
  size_t size;
  bool trial;
  int processors;
  double seconds;

  // Lasts until this thread asks again.
  const RowSet& set(size_t k) const {
    RowSet made = make(first + k);
    const std::lock_guard<std::mutex> lock(lending);
    return lent[std::this_thread::get_id()] = std::move(made);
  }

  mutable std::mutex lending{};
  mutable std::map<std::thread::id, RowSet> lent{};
};

struct RowFunction {
  // Throws if the caller's function fails.
  std::function<void(const Batch&, double* estimates)> evaluate;
  // As blb_rows_flags.
  bool plain_strata = false;
  bool by_place = false;
  bool no_copies = false;
  // If there are any, the extra column of this name numbers them.
  std::vector<std::string> groups{};
  std::string group_column{};
};

}  // namespace blb
