#pragma once

#include "columns/rank.h"
#include "data/table.h"

namespace blb {

// Of a table's model matrix under its prior weights, on the calling thread.
ColumnRank table_rank(const Table& table);

}  // namespace blb
