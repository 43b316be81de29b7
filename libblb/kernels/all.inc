// Every kernel, for the instruction set whose file includes this.

// clang-format off
#include "kernels/vector_math.inc"
#include "kernels/columns.inc"
#include "kernels/products.inc"
#include "kernels/singles.inc"
#include "kernels/likelihood.inc"
#include "kernels/random.inc"
// clang-format on

constexpr Kernels kTable{kName,
                         evaluate,
                         score_changes,
                         inverse_link,
                         draw_counts,
                         product,
                         add_cross_product,
                         add_outer_product,
                         multiply,
                         multiply_add,
                         raise_to_scaled,
                         add_moments,
                         sum_of_squares,
                         all_finite,
                         fold,
                         narrow,
                         add_single_product,
                         add_single_cross_product,
                         single_score_changes};
