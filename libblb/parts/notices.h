// What a caller is told of a function of rows.
#pragma once

#include "parts/level.h"
#include "results/result.h"

namespace blb {

// Each starts a sentence, which goes on to say what is done instead.
std::string why_too_few(const Population& population);
std::string why_not_parts(const Objection& objection, bool by_place, const Result& result);

void notice_kept_identifiers(const uvec& merged, bool halved, Result& result);
void notice_halves(const uvec& misled, Result& result);
void notice_off_center(const uvec& entries, const Options& options, Result& result);

// Of groups that are too small. Throws if a row is in none.
std::vector<Notice> group_notices(const Table& table, const Population& population,
                                  const RowFunction& function, uword entries);
// Of few clusters, small strata, weights that may be counts, and missing estimates.
void notice_units(const Table& table, const Population& population, const RowFunction& function,
                  const Options& options, Result& result);

}  // namespace blb
