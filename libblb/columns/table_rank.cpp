#include "columns/table_rank.h"

#include "data/checks.h"
#include "data/sample.h"

namespace blb {

ColumnRank table_rank(const Table& table) {
  if (!table.absorbed().empty()) {
    fail(Fault::kArgument, "the aliasing of a table with absorbed effects is found only by a run");
  }
  const Schema schema = table.schema();
  if (schema.columns() > kMostGramColumns) {
    fail(Fault::kLimit, "a rank is found for at most ", kMostGramColumns,
         " columns, and there are ", schema.columns());
  }
  const Rows rows(schema, table);
  const auto for_each_block = [&](const auto& use) {
    Block block;
    for (uword first = 0; first < rows.size(); first += kBlockRows) {
      rows.load(first, block);
      use(ScannedBlock{schema, block, static_cast<int64_t>(first)});
    }
  };
  mat gram(schema.columns(), schema.columns(), arma::fill::zeros);
  for_each_block([&](const ScannedBlock& scanned) {
    check_rows(schema, scanned.block, scanned.first_row);
    scanned.block.add_gram(scanned.block.weight, gram);
  });
  const Reducer reduce{[&](const std::shared_ptr<const Pass>& pass) {
    Totals totals;
    Workspace work;
    for_each_block([&](const ScannedBlock& scanned) { pass->add(scanned, totals, work); });
    return totals;
  }};
  return find_rank(schema, arma::symmatu(gram), filled(schema.columns(), 0),
                   static_cast<double>(rows.size()), reduce, {});
}

}  // namespace blb
