// Tables and sources.
#include "columns/table_rank.h"
#include "convert.h"
#include "handles.h"
#include "support/hash.h"

using namespace blb;
using namespace blb::capi;

namespace {

Table& table_of(blb_table* table) { return present(table, "table")->value; }

// An empty array may have no address.
template <class Value>
const Value* rows_at(const Value* values, const char* name, const Table& table) {
  return table.rows() == 0 ? values : present(values, name);
}

}  // namespace

blb_status blb_table_create(int64_t rows, blb_table** table) {
  return create(table, "table", [&] { return Table(rows); });
}

void blb_table_free(blb_table* table) { delete table; }

blb_status blb_table_add_intercept(blb_table* table) {
  return guarded([&] { table_of(table).add(Term()); });
}

blb_status blb_table_add_matrix(blb_table* table, const double* values, int64_t columns,
                                blb_layout layout, int64_t stride) {
  return guarded([&] {
    Table& to = table_of(table);
    const uword width = checked_size(columns, "columns");
    const bool by_row = checked<blb_layout>(layout, BLB_ROW_MAJOR, "layout") == BLB_ROW_MAJOR;
    const int64_t packed = by_row ? columns : to.rows();
    require(stride == 0 || (stride >= packed && stride <= kMaxRows), "stride", stride,
            "0, or at least the length of what it steps over");
    const int64_t step = stride == 0 ? packed : stride;
    to.add(Term(Variable::matrix(rows_at(values, "values", to), width, by_row ? step : 1,
                                 by_row ? 1 : step)));
  });
}

blb_status blb_table_add_integers(blb_table* table, const int32_t* values) {
  return guarded([&] {
    Table& to = table_of(table);
    to.add(Term(Variable::integers(rows_at(values, "values", to))));
  });
}

blb_status blb_table_add_sparse(blb_table* table, const int64_t* starts, const int32_t* indices,
                                const double* values, int64_t columns, int64_t most) {
  return guarded([&] {
    Table& to = table_of(table);
    to.add(Term(Variable::sparse(present(starts, "starts"), rows_at(indices, "indices", to),
                                 rows_at(values, "values", to), checked_size(columns, "columns"),
                                 checked_size(most, "most"))));
  });
}

blb_status blb_table_add_factor(blb_table* table, const int32_t* codes, int32_t first_code,
                                int32_t levels, const double* contrasts, int64_t columns) {
  return guarded([&] {
    Table& to = table_of(table);
    const uword level_count = checked_size(levels, "levels");
    to.add(Term(Variable::factor(rows_at(codes, "codes", to), first_code, level_count, contrasts,
                                 checked_size(columns, "columns"))));
  });
}

blb_status blb_table_interact(blb_table* table, int32_t terms) {
  return guarded([&] { table_of(table).interact(terms); });
}

blb_status blb_table_set_values(blb_table* table, blb_role role, const double* values,
                                const char* name) {
  return guarded([&] {
    Table& to = table_of(table);
    to.set_values(checked<Role>(role, BLB_PROBABILITIES, "role"), rows_at(values, "values", to),
                  name);
  });
}

blb_status blb_table_add_extra(blb_table* table, const double* values, const char* name) {
  return guarded([&] {
    Table& to = table_of(table);
    to.add_extra(present(name, "name"), rows_at(values, "values", to));
  });
}

blb_status blb_table_add_guide(blb_table* table, const double* values, int64_t stride) {
  return guarded([&] {
    Table& to = table_of(table);
    require(stride >= 0 && stride <= kMaxRows, "stride", stride, "from 0 to 2^53");
    to.add_guide(rows_at(values, "values", to), std::max<int64_t>(stride, 1));
  });
}

blb_status blb_table_add_guide_labels(blb_table* table, const int64_t* labels) {
  return guarded([&] { table_of(table).add_guide(rows_at(labels, "labels", table->value)); });
}

blb_status blb_table_set_clusters(blb_table* table, const int64_t* labels) {
  return guarded([&] { table_of(table).set_clusters(rows_at(labels, "labels", table->value)); });
}

blb_status blb_table_cross_clusters(blb_table* table, const int64_t* labels) {
  return guarded([&] { table_of(table).cross_clusters(rows_at(labels, "labels", table->value)); });
}

blb_status blb_table_set_strata(blb_table* table, const int64_t* labels) {
  return guarded([&] { table_of(table).set_strata(rows_at(labels, "labels", table->value)); });
}

blb_status blb_table_absorb(blb_table* table, const int32_t* codes, int32_t first_code,
                            int32_t levels, const char* name) {
  return guarded([&] {
    Table& to = table_of(table);
    require(levels > 0, "levels", levels, "at least 1");
    to.absorb({rows_at(codes, "codes", to), first_code, static_cast<uword>(levels),
               present(name, "name")});
  });
}

blb_status blb_table_set_names(blb_table* table, const char* const* names, int64_t count) {
  return guarded([&] {
    Table& to = table_of(table);
    require(count == static_cast<int64_t>(to.columns()), "count", count,
            "the table's number of columns");
    to.set_names(count == 0 ? std::vector<std::string>() : copy_names(names, to.columns()));
  });
}

blb_status blb_table_aliasing(const blb_table* table, blb_aliasing* aliasing, int64_t length) {
  return guarded([&] {
    require_length(length, present(table, "table")->value.columns());
    present(aliasing, "aliasing");
    const SingleThreadedBlas blas;
    const ColumnRank rank = table_rank(table->value);
    std::fill_n(aliasing, length, BLB_ALIASED);
    for (const uword column : rank.basis.entries) aliasing[column] = BLB_ESTIMABLE;
    for (const uword kept : rank.collinear) aliasing[rank.basis.entries[kept]] = BLB_COLLINEAR;
  });
}

blb_status blb_source_from_table(const blb_table* table, blb_source** source) {
  return create(source, "source", [&] { return Source(&present(table, "table")->value); });
}

blb_status blb_source_from_chunks(blb_chunk_fn next, void* user, blb_source** source) {
  return create(source, "source", [&] {
    return Source(ChunkReader([next = present(next, "next"), user](int64_t index) {
      const blb_table* chunk = nullptr;
      call_back("the chunk source", [&] { return next(user, index, &chunk); });
      return chunk != nullptr ? &chunk->value : nullptr;
    }));
  });
}

blb_status blb_source_from_dispatch(blb_dispatch_fn dispatch, void* user, blb_source** source) {
  return create(source, "source", [&] {
    return Source(
        Dispatcher([dispatch = present(dispatch, "dispatch"), user](Message plan, Message empty) {
          const blb_message question{std::move(plan)};
          blb_message reply{std::move(empty)};
          call_back("the dispatch callback", [&] { return dispatch(user, &question, &reply); });
          return std::move(reply.value);
        }));
  });
}

void blb_source_free(blb_source* source) { delete source; }

blb_status blb_text_labels(const char* bytes, const int64_t* starts, int64_t count,
                           int64_t* labels) {
  return guarded([&] {
    require(count >= 0, "count", count, "at least 0");
    present(bytes, "bytes");
    present(starts, "starts");
    present(labels, "labels");
    for (int64_t i = 0; i < count; ++i) {
      require(starts[i] >= 0 && starts[i] <= starts[i + 1], "starts", starts[i],
              "ascending from 0");
      auto hash = static_cast<uint64_t>(starts[i + 1] - starts[i]);
      for (int64_t at = starts[i]; at < starts[i + 1];) {
        uint64_t word = 0;
        for (const int64_t end = std::min(at + 8, starts[i + 1]); at < end; ++at)
          word = word << 8U | static_cast<uint8_t>(bytes[at]);
        hash = combine(hash, word);
      }
      labels[i] = static_cast<int64_t>(hash);
    }
  });
}
