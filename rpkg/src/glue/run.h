#ifndef BLB_R_RUN_H
#define BLB_R_RUN_H

#include "glue/boundary.h"

namespace glue {

// Gives list(result = the serialised result, timings = where the time went). The source's own
// callbacks, if it has any, must use `guard`.
Rcpp::List run(const blb_source* source, SEXP estimator, SEXP settings, Guard& guard);

}  // namespace glue

#endif  // BLB_R_RUN_H
