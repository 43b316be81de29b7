// A pass over the data: the one way in which an estimator sees all the rows.
#pragma once

#include <any>
#include <functional>
#include <list>
#include <memory>

#include "data/block.h"
#include "data/schema.h"
#include "data/totals.h"
#include "support/archive.h"

namespace blb {

struct ScannedBlock {
  const Schema& schema;
  const Block& block;
  int64_t first_row;  // its number in the source
};

// Buffers that one thread reuses from block to block: one of each type that is asked for.
class Workspace {
 public:
  template <class Buffers>
  Buffers& get() {
    for (std::any& held : buffers_) {
      if (auto* found = std::any_cast<Buffers>(&held)) return *found;
    }
    return std::any_cast<Buffers&>(buffers_.emplace_back(std::in_place_type<Buffers>));
  }

 private:
  std::list<std::any> buffers_;
};

// A sum over rows, which can be sent to where they are.
class Pass : public Portable {
 public:
  // Several threads may call it at once, each with totals of its own.
  virtual void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const = 0;
  // About how many numbers it adds up, so that a thread takes enough rows to outweigh them.
  virtual uword summed_values(const Schema& /*schema*/) const { return 0; }
  // How many values it gathers for each row, rather than adding them up.
  virtual double gathered_values(const Schema& /*schema*/) const { return 0; }
  // Throws unless a deserialised pass is safe on such rows. In a first pass the schema is empty.
  virtual void validate(const Schema& /*schema*/) const {}
};

// Carries out a pass over all the rows.
struct Reducer {
  template <class Sum>
  Totals operator()(const Sum& pass) const {
    return run(std::make_shared<Sum>(pass));
  }

  std::function<Totals(std::shared_ptr<const Pass>)> run;
};

// So little data that a further pass, even one that forms X'X, takes about a millisecond.
inline bool passes_are_cheap(const Schema& schema, double rows) {
  constexpr double kCheapOperations = 4e6;
  // Reading a row and evaluating its link cost about as much as this many more columns.
  constexpr double kOverheadColumns = 10;
  const double width = static_cast<double>(schema.columns()) + kOverheadColumns;
  return rows * (width * width) <= kCheapOperations;
}

}  // namespace blb
