/* blb: the Bag of Little Bootstraps. Plain C99. All dates from version 1.0, unless marked.
 *
 * A run takes a source of rows, an estimator and options, and gives a result:
 *
 *   blb_table -> blb_source --+
 *   blb_estimator ------------+-> blb_run() -> blb_result
 *   blb_options --------------+
 *
 * Errors. A function that can fail returns a blb_status, and blb_last_error() then has the reason.
 * A failed call leaves its arguments as they were, and sets a handle it was to create to NULL.
 * No C++ exception leaves the library, and no callback may throw or longjmp through it.
 *
 * Ownership. A handle returned through a `**` argument is the caller's, to pass to its _free
 * function, which accepts NULL. Arrays of rows are borrowed, never written, and must stay valid and
 * unchanged while a call reads their table. Names, contrasts and other settings are copied.
 * A result refers to nothing else.
 *
 * Threads. Any number of threads may use a handle through `const` pointers at once; a call that
 * takes it without `const` needs it alone. Callbacks run on the thread that called the library,
 * except an estimator's (see blb_callback_flags). No thread outlives a call, so fork() is safe
 * between calls. While a call computes, the BLAS is held to one thread; its own count is put back
 * when the last such call returns. One seed gives identical results on any number of threads.
 * On a serial OpenBLAS built without locking, a call uses one thread and calls take turns.
 *
 * Matrices that the library writes or lends are column-major. Indices start at 0. A value that is
 * unknown or cannot be assessed is NaN. Later versions may add enumerators; none is renumbered.
 */
#ifndef BLB_H
#define BLB_H

#include <stdint.h>

#define BLB_VERSION_MAJOR 1
#define BLB_VERSION_MINOR 3
#define BLB_VERSION_PATCH 0

/* Define BLB_API as empty to compile the library into a host without exporting it. */
#ifndef BLB_API
#if defined(__GNUC__) && !defined(_WIN32)
#define BLB_API __attribute__((visibility("default")))
#else
#define BLB_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct blb_table blb_table;
typedef struct blb_source blb_source;
typedef struct blb_estimator blb_estimator;
typedef struct blb_subset blb_subset;
typedef struct blb_batch blb_batch;
typedef struct blb_options blb_options;
typedef struct blb_result blb_result;
typedef struct blb_message blb_message;

/* ---- Version and errors ---------------------------------------------------------------------- */

typedef enum blb_status {
  BLB_OK = 0,
  BLB_ERROR_ARGUMENT = 1,    /* a null pointer, a bad size, or settings that break a rule */
  BLB_ERROR_DATA = 2,        /* rows that the estimator cannot take, or a source that changed */
  BLB_ERROR_NUMERIC = 3,     /* the model cannot be fitted to the full data */
  BLB_ERROR_CALLBACK = 4,    /* a callback reported failure */
  BLB_ERROR_CANCELLED = 5,   /* the cancellation callback asked to stop */
  BLB_ERROR_LIMIT = 6,       /* the work would pass a documented limit */
  BLB_ERROR_MEMORY = 7,      /* an allocation failed */
  BLB_ERROR_FORMAT = 8,      /* serialised bytes are damaged, or from a later version */
  BLB_ERROR_UNAVAILABLE = 9, /* the result does not hold what was asked for */
  BLB_ERROR_INTERNAL = 10
} blb_status;

/* The loaded library's version, as major * 10000 + minor * 100 + patch. */
BLB_API int32_t blb_version(void);

/* The vector instructions chosen for this processor: "avx512", "avx2" or "portable". */
BLB_API const char* blb_instruction_set(void);

/* Why this thread's last failed call failed. Valid until its next call; never NULL. */
BLB_API const char* blb_last_error(void);

/* Every `int` callback returns 0 for success. To fail with a reason, `return blb_fail("why");`.
 * The run then ends with BLB_ERROR_CALLBACK, and blb_last_error() contains the text. */
BLB_API int blb_fail(const char* reason);

/* ---- Tables: rows in the caller's memory ----------------------------------------------------- */

typedef enum blb_layout { BLB_COLUMN_MAJOR = 0, BLB_ROW_MAJOR = 1 } blb_layout;

/* Per-row values besides the columns. */
typedef enum blb_role {
  BLB_RESPONSE = 0, /* binomial: the share of successes, from 0 to 1 */
  BLB_WEIGHTS = 1,  /* prior weights; binomial: times the number of trials */
  BLB_OFFSET = 2,
  BLB_TRIALS = 3,       /* binomial trials where they differ from the weights; likelihood only */
  BLB_PROBABILITIES = 4 /* each row's chance, in (0, 1], of being in a subset; replaces b */
} blb_role;

/* A table starts with no columns, which suits a callback that needs only row numbers. Each
 * blb_table_add_ call appends one term; the terms' columns, in order, are the model matrix. */
BLB_API blb_status blb_table_create(int64_t rows, blb_table** table);
BLB_API void blb_table_free(blb_table* table);

/* A column of ones, which the ridge penalty spares and the null deviance uses. */
BLB_API blb_status blb_table_add_intercept(blb_table* table);

/* `stride` is the distance between columns (or rows, if row-major); 0 means packed. */
BLB_API blb_status blb_table_add_matrix(blb_table* table, const double* values, int64_t columns,
                                        blb_layout layout, int64_t stride);
BLB_API blb_status blb_table_add_integers(blb_table* table, const int32_t* values);

/* Compressed sparse rows: row i has the entries from starts[i] up to starts[i + 1], with ascending
 * column `indices`. No row may have more than `most`, which must be the same in every chunk. Each
 * row costs as much as the fullest, but no more than a dense one. Since 1.2. */
BLB_API blb_status blb_table_add_sparse(blb_table* table, const int64_t* starts,
                                        const int32_t* indices, const double* values,
                                        int64_t columns, int64_t most);

/* Codes run from `first_code` to `first_code + levels - 1`. `contrasts` is levels x columns.
 * NULL means indicators: of every level if columns == levels, or of all but the first if
 * columns == levels - 1. Contrasts with at most one non-zero in a row are never expanded. */
BLB_API blb_status blb_table_add_factor(blb_table* table, const int32_t* codes, int32_t first_code,
                                        int32_t levels, const double* contrasts, int64_t columns);

/* Replaces the last `terms` terms by all products of their columns; the first varies fastest. */
BLB_API blb_status blb_table_interact(blb_table* table, int32_t terms);

/* `name` stands for the values in error messages, and may be NULL. */
BLB_API blb_status blb_table_set_values(blb_table* table, blb_role role, const double* values,
                                        const char* name);

/* A further column, outside the model matrix, that travels with its rows: a callback reads it by
 * blb_subset_extra(). The values must be finite, and the name new to the table. Since 1.2. */
BLB_API blb_status blb_table_add_extra(blb_table* table, const double* values, const char* name);

/* Guides show which rows are unusual, for influence sampling with a callback. Give one for each
 * variable that it may use: as numbers, `stride` apart (0 means 1), where one that is not finite is
 * missing; or as labels of classes. No callback sees them. A table without guides is judged by its
 * columns, extras and response. Since 1.2. */
BLB_API blb_status blb_table_add_guide(blb_table* table, const double* values, int64_t stride);
BLB_API blb_status blb_table_add_guide_labels(blb_table* table, const int64_t* labels);

/* Rows with equal labels form a cluster, which is sampled and weighted whole; n and b then count
 * clusters. Resamples keep the size of each stratum. A cluster must lie in one stratum. Since 1.3,
 * a result depends only on which labels are equal. */
BLB_API blb_status blb_table_set_clusters(blb_table* table, const int64_t* labels);
BLB_API blb_status blb_table_set_strata(blb_table* table, const int64_t* labels);

/* Writes a label for each of `count` texts, of which number i is the bytes from starts[i] up to
 * starts[i + 1], as in Arrow. It is a 64-bit hash, the same in every later version. Since 1.3. */
BLB_API blb_status blb_text_labels(const char* bytes, const int64_t* starts, int64_t count,
                                   int64_t* labels);

/* A second way of clustering, beside the table's clusters, as years are beside firms. The standard
 * errors then allow for both. It needs a built-in estimator, and no strata. Since 1.3. */
BLB_API blb_status blb_table_cross_clusters(blb_table* table, const int64_t* labels);

/* A factor with an intercept for each level, which is swept out and gets no coefficient. Call it
 * once for each factor, and add no intercept. It needs a GLM, its average effects or instruments,
 * and a source from a table or chunks. Chunks are read once, and kept in a temporary file if they
 * are large; a later one may have more levels. Without other clusters, the levels of the
 * first factor are the clusters. Codes are as in blb_table_add_factor(). Since 1.2; for chunks, and
 * models that are not linear, since 1.3. */
BLB_API blb_status blb_table_absorb(blb_table* table, const int32_t* codes, int32_t first_code,
                                    int32_t levels, const char* name);

/* One name for each column, after the last term is added. The default is x1, x2, ... */
BLB_API blb_status blb_table_set_names(blb_table* table, const char* const* names, int64_t count);

typedef enum blb_aliasing {
  BLB_ESTIMABLE = 0,
  BLB_ALIASED = 1,  /* made of earlier columns, or zero; a GLM drops it, as R's glm() does */
  BLB_COLLINEAR = 2 /* kept, but an aliased column is made of it, which changes its meaning */
} blb_aliasing;

/* Writes one for each of the `length` columns, under the prior weights. Since 1.2. */
BLB_API blb_status blb_table_aliasing(const blb_table* table, blb_aliasing* aliasing,
                                      int64_t length);

/* ---- Sources --------------------------------------------------------------------------------- */

/* Sets *chunk to chunk number `index`, or to NULL after the last. Each pass asks for 0, 1, 2, ...
 * and must give the same rows in the same order, with the same terms. The table stays the
 * callback's, and must last until the next call or the end of the run. */
typedef int (*blb_chunk_fn)(void* user, int64_t index, const blb_table** chunk);

/* Carries out `plan` elsewhere and merges the answers into `reply`: see "Stages" below. */
typedef int (*blb_dispatch_fn)(void* user, const blb_message* plan, blb_message* reply);

/* The table must outlive the source. */
BLB_API blb_status blb_source_from_table(const blb_table* table, blb_source** source);
BLB_API blb_status blb_source_from_chunks(blb_chunk_fn next, void* user, blb_source** source);
BLB_API blb_status blb_source_from_dispatch(blb_dispatch_fn dispatch, void* user,
                                            blb_source** source);
BLB_API void blb_source_free(blb_source* source);

/* ---- Estimators ------------------------------------------------------------------------------ */

typedef enum blb_family {
  BLB_GAUSSIAN = 0,
  BLB_BINOMIAL = 1,
  BLB_POISSON = 2,
  BLB_GAMMA = 3,
  BLB_INVERSE_GAUSSIAN = 4,
  BLB_QUASIBINOMIAL = 5,
  BLB_QUASIPOISSON = 6,
  BLB_NEGATIVE_BINOMIAL = 7
} blb_family;

typedef enum blb_link {
  BLB_LINK_DEFAULT = 0, /* the family's default in R */
  BLB_LINK_IDENTITY = 1,
  BLB_LINK_LOG = 2,
  BLB_LINK_LOGIT = 3,
  BLB_LINK_PROBIT = 4,
  BLB_LINK_CAUCHIT = 5,
  BLB_LINK_CLOGLOG = 6,
  BLB_LINK_SQRT = 7,
  BLB_LINK_INVERSE = 8,
  BLB_LINK_INVERSE_SQUARE = 9
} blb_link;

typedef enum blb_solver {
  BLB_SOLVER_AUTO = 0, /* L-BFGS past 1,000 dense or 3,000 columns in all, else Newton */
  BLB_SOLVER_NEWTON = 1,
  BLB_SOLVER_LBFGS = 2
} blb_solver;

BLB_API blb_status blb_estimator_glm(blb_family family, blb_link link, blb_estimator** estimator);
/* The negative binomial's known shape, which it requires. */
BLB_API blb_status blb_estimator_set_theta(blb_estimator* glm, double theta);
/* Minimises deviance + lambda * (sum of squared coefficients other than the intercept). */
BLB_API blb_status blb_estimator_set_ridge(blb_estimator* glm, double lambda);
BLB_API blb_status blb_estimator_set_solver(blb_estimator* glm, blb_solver solver);

typedef enum blb_statistic {
  /* All take prior weights. Unless those are frequencies, they are scaled to a mean of 1. */
  BLB_MEAN = 0,        /* of each column */
  BLB_VARIANCE = 1,    /* of each column, with divisor n - 1 */
  BLB_MEDIAN = 2,      /* of each column */
  BLB_CORRELATION = 3, /* of each pair of columns: (0,1), (0,2), ..., (1,2), ... */
  BLB_RATIO = 4,       /* the mean of the first of two columns over that of the second */
  /* Scores of each column after the first, which holds the labels: 1 for a positive, else 0. Ties
   * count as in scikit-learn. The last three take predicted classes, 0 or 1. Since 1.2. */
  BLB_AUC = 5,
  BLB_AVERAGE_PRECISION = 6,
  BLB_PRECISION = 7,
  BLB_RECALL = 8,
  BLB_F1 = 9,
  /* Since 1.3. */
  BLB_SUM = 10, /* of each column, times the prior weights as they are given */
  BLB_SD = 11,  /* the root of BLB_VARIANCE */
  /* Further scores. Accuracy takes whole numbers for any number of classes, in all the columns. The
   * next two take the probabilities of a positive. */
  BLB_ACCURACY = 12,
  BLB_LOG_LOSS = 13,
  BLB_BRIER = 14,
  BLB_QUANTILE = 15 /* only for blb_estimator_statistics() */
} blb_statistic;

BLB_API blb_status blb_estimator_statistic(blb_statistic statistic, blb_estimator** estimator);
/* R's type 7 quantiles: all of the first column's, then the second's, ... */
BLB_API blb_status blb_estimator_quantiles(const double* probabilities, int64_t count,
                                           blb_estimator** estimator);

/* Several statistics with joint replicates: the first's entries, then the second's, ... An entry is
 * named as in mean(x) or 90%(x); or as in mean, if there is only one column to take it of.
 * `probabilities` are for BLB_QUANTILE, and may be NULL without it. Unless `threshold` is NaN, a
 * statistic of predicted classes takes scores, of which one that reaches it is positive. Since 1.3.
 */
BLB_API blb_status blb_estimator_statistics(const blb_statistic* statistics, int64_t count,
                                            const double* probabilities, int64_t quantiles,
                                            double threshold, blb_estimator** estimator);

/* Linear quantile regression of the response, solved exactly: all coefficients at the first tau,
 * then at the second, ... Each is above 0 and below 1. Since 1.2. */
BLB_API blb_status blb_estimator_quantile_regression(const double* taus, int64_t count,
                                                     blb_estimator** estimator);

/* Two-stage least squares. The table's last `instruments` columns are the excluded instruments, and
 * each of the others gets a coefficient. `endogenous` lists `count` of those. The result has
 * BLB_REPORT_FIRST_STAGE. Since 1.3. */
BLB_API blb_status blb_estimator_instruments(const int64_t* endogenous, int64_t count,
                                             int64_t instruments, blb_estimator** estimator);

/* Average effects in a model like `glm`, of the table's first `columns` columns. The others are for
 * the effects to refer to. Rows are averaged with their prior weights, within any groups, which
 * share the one model. The result has BLB_REPORT_COEFFICIENTS. Since 1.3. */
BLB_API blb_status blb_estimator_effects(const blb_estimator* glm, int64_t columns,
                                         blb_estimator** estimator);

typedef enum blb_effect {
  BLB_EFFECT_SLOPE = 0,      /* the mean derivative of the fitted mean */
  BLB_EFFECT_DIFFERENCE = 1, /* the mean fitted mean under each later setting, less the first's */
  BLB_EFFECT_RATIO = 2       /* or over it; its z test is against 1, as a comparison's is */
} blb_effect;

/* Adds the entries for a variable that the columns of `count` coefficients depend on. Under setting
 * s, coefficients[i] multiplies factors[s * count + i] times the table's column number
 * columns[s * count + i], in place of its own. If it is listed twice, those add up. A slope has one
 * setting, which gives the columns' derivatives, and one name. The others have a name for each
 * setting after the first. Since 1.3. */
BLB_API blb_status blb_estimator_add_effect(blb_estimator* effects, blb_effect type,
                                            const char* const* names, int64_t settings,
                                            const int64_t* coefficients, int64_t count,
                                            const int64_t* columns, const double* factors);

typedef enum blb_adjustment {
  BLB_ADJUSTMENT_AIPW = 0,    /* doubly robust: the g-formula, plus its weighted residuals */
  BLB_ADJUSTMENT_IPW = 1,     /* inverse weighting, normalised; it fits no outcome model */
  BLB_ADJUSTMENT_GFORMULA = 2 /* the mean of the outcome model's predictions */
} blb_adjustment;

typedef enum blb_estimand { BLB_ESTIMAND_ATE = 0, BLB_ESTIMAND_ATT = 1 } blb_estimand;

/* The effect of the treatment in the extra column `extra`, which is 0 or 1; then the mean outcome
 * under it, and that without it. `outcome` is from blb_estimator_effects(). With no effect added,
 * its model is fitted in each arm. Otherwise it has one difference, from untreated to treated, and
 * is fitted once. The propensity is logistic in the `count` listed columns. The result has
 * BLB_REPORT_OVERLAP and BLB_REPORT_BALANCE. Since 1.3. */
BLB_API blb_status blb_estimator_treatment(const blb_estimator* outcome, const char* extra,
                                           const int64_t* columns, int64_t count,
                                           blb_adjustment adjustment, blb_estimand estimand,
                                           blb_estimator** estimator);

/* Writes all of `estimate` from the subset's rows, row i counting weights[i] times. Weights are
 * whole numbers in a resample, but not in every call. Any prior weights are left for it to multiply
 * by. NaN or an infinity in an entry counts as a failure of that entry, and the run goes on.
 * `state` is from blb_prepare_fn, or NULL. */
typedef int (*blb_estimate_fn)(void* user, void* state, const blb_subset* subset,
                               const double* weights, double* estimate);
/* Called once for a subset, before its estimates. One thread at a time uses a state. */
typedef int (*blb_prepare_fn)(void* user, const blb_subset* subset, void** state);
/* Called once for each successful prepare, even if the run fails. */
typedef void (*blb_release_fn)(void* user, void* state);

typedef enum blb_callback_flags {
  BLB_CALLBACK_ANY_THREAD = 0,     /* may be called from several threads at once */
  BLB_CALLBACK_CALLING_THREAD = 1, /* only from the thread that called the library */
  /* To be added to either: it takes any number of rows, and a row more than once. Its default
   * sampling is then by influence, and a run checks that its weights act as copies. Since 1.2. */
  BLB_CALLBACK_ANY_ROWS = 2
} blb_callback_flags;

/* `size` is the length of the estimate. */
BLB_API blb_status blb_estimator_callback(blb_estimate_fn estimate, void* user, int64_t size,
                                          uint32_t flags, blb_estimator** estimator);

/* Writes `values` at these parameters. `state` is as in blb_estimate_fn. Since 1.3. */
typedef int (*blb_equations_fn)(void* user, void* state, const blb_subset* subset,
                                const double* parameters, double* values);

/* The `size` parameters at which the rows' equations, times their prior weights, add up to zero.
 * `equations` writes the subset's rows x size, without the weights. They must be smooth, and depend
 * on no other row. `jacobian` is NULL, or writes the size x size derivative of that sum over the
 * subset, with a row for each equation; it only shortens the search from `start`. `flags` is
 * BLB_CALLBACK_ANY_THREAD or BLB_CALLBACK_CALLING_THREAD. It needs a source from a table, all of
 * which is one of the subsets. Since 1.3. */
BLB_API blb_status blb_estimator_equations(blb_equations_fn equations, blb_equations_fn jacobian,
                                           void* user, const double* start, int64_t size,
                                           uint32_t flags, blb_estimator** estimator);

/* For a callback or equations. `release` may be NULL. */
BLB_API blb_status blb_estimator_set_prepare(blb_estimator* callback, blb_prepare_fn prepare,
                                             blb_release_fn release);
/* Names the `count` extra columns that hold each row's influence: how far a value moves for one
 * more unit of the row's weight. With `exact` non-zero those values are the entries, and else some
 * that the entries depend on, such as a model's coefficients. Influence sampling then draws rows by
 * them, and matches the resamples. Since 1.2. */
BLB_API blb_status blb_estimator_set_influence(blb_estimator* callback, const char* const* extras,
                                               int64_t count, int exact);

/* A function of rows takes no weights. It is evaluated on disjoint parts of a table's rows or,
 * where checks show that parts would mislead, on ordinary resamples. Each call gets a batch of sets
 * of rows, to share among threads or processes as it likes, and writes one estimate after another.
 * NaN or an infinity counts as a failure of that entry. With groups, it splits each set itself, and
 * an estimate is that of one group after another. Since 1.3. */
typedef int (*blb_rows_fn)(void* user, const blb_batch* batch, double* estimates);

/* To be added together. */
typedef enum blb_rows_flags {
  BLB_ROWS_DEFAULT = 0,
  BLB_ROWS_PLAIN_STRATA = 1, /* resample small strata as boot and SciPy do, with no correction */
  BLB_ROWS_BY_PLACE = 2,     /* it may pair a row with its place in the set, which a run checks */
  BLB_ROWS_NO_COPIES = 4     /* copies mislead it, so it gets random halves in place of resamples */
} blb_rows_flags;

/* It needs a source from a table, of which only the rows, clusters, strata and any weights are
 * read; the weights just for BLB_NOTICE_COUNTED_WEIGHTS. A run gives s * r replicates, and takes no
 * b, sampling or freq. `size` is the length of the estimate, or of one group's. Since 1.3. */
BLB_API blb_status blb_estimator_rows(blb_rows_fn function, void* user, int64_t size,
                                      uint32_t flags, blb_estimator** estimator);
/* Gives a callback the same statistic as a function of rows, with the same `user`. A run on a table
 * then checks the one against the other, unless it has freq, blocks or given probabilities. If the
 * weights do not act as copies, it gives the result of the function of rows; or only a notice, if b
 * is set or the run follows the paper. Since 1.3. */
BLB_API blb_status blb_estimator_set_rows(blb_estimator* callback, blb_rows_fn function,
                                          uint32_t flags);

/* The number of `sets`. If they are a `trial`, the function may well be undefined on them: write
 * NaN for an error, and keep warnings quiet. `seconds` is about how long these and the like of them
 * that follow would take on one of the run's `processors`, or 0 if not yet known. Since 1.3. */
BLB_API blb_status blb_batch_describe(const blb_batch* batch, int64_t* sets, int32_t* trial,
                                      int32_t* processors, double* seconds);
/* The `count` positions in the table of set number `k`, and a `seed` below 2^31 for any random
 * draws. `copies` is NULL, or says for each row which copy of its cluster it is in, from 0. Those
 * after the first need identifiers of their own. Any thread may ask, and so may a forked process.
 * The arrays last until that thread asks again, or the function returns. Since 1.3. */
BLB_API blb_status blb_batch_rows(const blb_batch* batch, int64_t k, const int64_t** rows,
                                  const int64_t** copies, int64_t* count, int32_t* seed);

/* Names for the entries of any estimate, in place of those made from the table's. */
BLB_API blb_status blb_estimator_set_names(blb_estimator* estimator, const char* const* names,
                                           int64_t count);
/* Estimates a statistic, GLM, effects or callback on each of `count` groups, jointly: the entries
 * of the first, then of the second, ... The table's extra column `extra` numbers each row's group
 * from 0. A callback's subset is then the rows of one group, and its size and names are those of
 * one group's entries. A group with fewer than two rows gets NaN and a notice. Since 1.2, and GLMs
 * and effects since 1.3. */
BLB_API blb_status blb_estimator_set_groups(blb_estimator* estimator, const char* extra,
                                            const char* const* names, int64_t count);
BLB_API void blb_estimator_free(blb_estimator* estimator);

/* What a callback may ask of its subset. The arrays last until the subset's state is released.
 * A NULL subset gives 0 or NULL. */
BLB_API int64_t blb_subset_size(const blb_subset* subset);
BLB_API int64_t blb_subset_columns(const blb_subset* subset);
/* The rows' positions in the source. */
BLB_API const int64_t* blb_subset_rows(const blb_subset* subset);
/* size x columns. Built on first use; NULL if there are no columns or no memory. */
BLB_API const double* blb_subset_matrix(const blb_subset* subset);
/* The response, prior weights or offset; NULL if the table has none, and for other roles. */
BLB_API const double* blb_subset_values(const blb_subset* subset, blb_role role);
/* The extra column of that name; NULL if the table has none. Since 1.2. */
BLB_API const double* blb_subset_extra(const blb_subset* subset, const char* name);
/* Non-zero for the rows that check BLB_CALLBACK_ANY_ROWS: a few, some of them repeated. A failure
 * on those ends only the check. Since 1.2. */
BLB_API int blb_subset_is_trial(const blb_subset* subset);

/* ---- Options --------------------------------------------------------------------------------- */

/* For b, s or r: choose it while running. */
#define BLB_AUTO (-1)

typedef enum blb_sampling {
  BLB_SAMPLING_DEFAULT = 0,    /* influence where it can be had; but see blb_callback_flags */
  BLB_SAMPLING_UNIFORM = 1,    /* b rows without replacement: the paper's algorithm */
  BLB_SAMPLING_DISJOINT = 2,   /* parts of one random partition; needs s * b <= n */
  BLB_SAMPLING_INFLUENCE = 3,  /* rows that matter are drawn more, so subsets exceed b */
  BLB_SAMPLING_CONTIGUOUS = 4, /* not set but reported, after blb_options_set_block() */
  BLB_SAMPLING_GIVEN = 5       /* not set but reported, for a table with BLB_PROBABILITIES */
} blb_sampling;

/* Every method makes s * r resamples. */
typedef enum blb_method {
  BLB_METHOD_BLB = 0,
  BLB_METHOD_BOOTSTRAP = 1,   /* the ordinary bootstrap; b may not be set */
  BLB_METHOD_B_OUT_OF_N = 2,  /* b rows with replacement, rescaled */
  BLB_METHOD_SUBSAMPLING = 3, /* b rows without replacement, rescaled */
  /* Not set but reported, for a function of rows. Since 1.3. */
  BLB_METHOD_PARTS = 4, /* disjoint parts of about b units */
  BLB_METHOD_HALVES = 5 /* random halves, which hold no copies */
} blb_method;

typedef enum blb_counts { BLB_COUNTS_MULTINOMIAL = 0, BLB_COUNTS_POISSON = 1 } blb_counts;

typedef enum blb_stage {
  BLB_STAGE_SCAN = 0,    /* `done` passes over the data are finished; `total` is 0 */
  BLB_STAGE_RESAMPLE = 1 /* `done` of `total` resamples; adaptive runs revise `total` */
} blb_stage;

typedef void (*blb_progress_fn)(void* user, blb_stage stage, int64_t done, int64_t total);
/* Polled about every 20 ms. Non-zero ends the call with BLB_ERROR_CANCELLED. */
typedef int (*blb_cancel_fn)(void* user);
/* Says why a run is about to take long, and for about how long. Since 1.3. */
typedef int (*blb_announce_fn)(void* user, const char* text);

typedef enum blb_setting {
  BLB_SETTING_S = 0,
  BLB_SETTING_R = 1,
  BLB_SETTING_EPSILON = 2,
  BLB_SETTING_WINDOW_R = 3,
  BLB_SETTING_WINDOW_S = 4,
  BLB_SETTING_MAX_R = 5,
  BLB_SETTING_MAX_S = 6,
  BLB_SETTING_MEMORY_LIMIT = 7
} blb_setting;

/* What new options hold, for a caller that sets only one of a group. Since 1.2. */
BLB_API blb_status blb_options_default(blb_setting which, double* value);

/* The b that a run takes by default, for n `units` and an estimate of length 1. Since 1.3. */
BLB_API blb_status blb_default_b(int64_t units, int64_t* b);

BLB_API blb_status blb_options_create(blb_options** options);
BLB_API void blb_options_free(blb_options* options);

/* Subset size, or BLB_AUTO to double it until the standard errors settle.
 * Default: n^0.7, at least 100 for each coefficient, at most n. Under influence sampling it is
 * doubled, once or twice, for a callback that a few rows decide. */
BLB_API blb_status blb_options_set_b(blb_options* options, int64_t b);
/* b = n^gamma, rounded to the nearest count, for 0 < gamma < 1. */
BLB_API blb_status blb_options_set_gamma(blb_options* options, double gamma);
/* Subsets (default 20) and resamples of each (default 100), or BLB_AUTO. */
BLB_API blb_status blb_options_set_s(blb_options* options, int64_t s);
BLB_API blb_status blb_options_set_r(blb_options* options, int64_t r);
/* Default 0. */
BLB_API blb_status blb_options_set_seed(blb_options* options, uint64_t seed);
/* Default 0: the processors that this process may use, within its container's quota. */
BLB_API blb_status blb_options_set_threads(blb_options* options, int32_t threads);
BLB_API blb_status blb_options_set_sampling(blb_options* options, blb_sampling sampling);
BLB_API blb_status blb_options_set_method(blb_options* options, blb_method method);
BLB_API blb_status blb_options_set_counts(blb_options* options, blb_counts counts);
/* b out of n and subsampling scale deviations by (b/n)^rate. Default 0.5. */
BLB_API blb_status blb_options_set_rate(blb_options* options, double rate);
/* Time series: contiguous subsets, and stationary-bootstrap resamples of this mean block length. */
BLB_API blb_status blb_options_set_block(blb_options* options, double mean_length);
/* BLB_AUTO for r or s stops once the running standard errors, at each of the last `window` steps,
 * were on average within `epsilon` of their present values. Defaults 0.05, 20 and 3. */
BLB_API blb_status blb_options_set_stopping(blb_options* options, double epsilon, int64_t window_r,
                                            int64_t window_s);
/* Where adaptive r and s give up, with a notice. Defaults 1000 and 1000. */
BLB_API blb_status blb_options_set_caps(blb_options* options, int64_t max_r, int64_t max_s);
/* Adds subsets, beyond s, until each standard error's relative Monte Carlo error is below this. */
BLB_API blb_status blb_options_set_precision(blb_options* options, double precision);
/* Non-zero: keep a standard error for each resample, as BLB_STUDENTIZED needs. It is slower, and
 * changes nothing else in the result. */
BLB_API blb_status blb_options_set_studentize(blb_options* options, int studentize);
/* The full-data estimate of a callback or statistic, where the caller has it already. Otherwise a
 * callback is called once on a table's rows with unit weights; other sources go without.
 * An entry that is NaN gets no standard error, and BLB_NOTICE_UNASSESSABLE names it. */
BLB_API blb_status blb_options_set_estimate(blb_options* options, const double* estimate,
                                            int64_t size);
/* Non-zero: no full-data estimate, so standard errors and widths but no intervals around it.
 * Subsets are then uniform, except a callback's on a table or dispatch source. Those of a chunk
 * source without clusters or strata take one pass. */
BLB_API blb_status blb_options_set_skip_estimate(blb_options* options, int skip);
/* Non-zero: the prior weights are whole numbers that count independent observations, and those are
 * resampled in place of the rows; in a binomial model each is a success or a failure. Zero: a row
 * is one observation, as by default, and BLB_NOTICE_COUNTED_WEIGHTS is not given. Since 1.2. */
BLB_API blb_status blb_options_set_freq(blb_options* options, int freq);
/* The most bytes for stored resamples, for the sums of the levels of absorbed effects, and for
 * subset rows held at once; subsets that do not fit together take further passes. Default 4 GiB. */
BLB_API blb_status blb_options_set_memory_limit(blb_options* options, int64_t bytes);
/* A NULL function removes the callback. */
BLB_API blb_status blb_options_set_progress(blb_options* options, blb_progress_fn progress,
                                            void* user);
BLB_API blb_status blb_options_set_cancel(blb_options* options, blb_cancel_fn cancel, void* user);
/* Since 1.3. */
BLB_API blb_status blb_options_set_announce(blb_options* options, blb_announce_fn announce,
                                            void* user);

/* ---- Running --------------------------------------------------------------------------------- */

/* `options` may be NULL for the defaults. Read the result's notices: they say what not to trust. */
BLB_API blb_status blb_run(const blb_source* source, const blb_estimator* estimator,
                           const blb_options* options, blb_result** result);

/* ---- Results --------------------------------------------------------------------------------- */

typedef enum blb_integer {
  BLB_SIZE = 0,  /* p, the length of the estimate */
  BLB_ROWS = 1,  /* rows in the source, less any that absorbed effects drop */
  BLB_UNITS = 2, /* n: clusters if there are any, else rows */
  BLB_USED_B = 3,
  BLB_USED_S = 4,
  BLB_USED_R = 5,        /* the largest, if adaptive */
  BLB_RESAMPLES = 6,     /* over all subsets */
  BLB_USED_SAMPLING = 7, /* a blb_sampling */
  BLB_USED_METHOD = 8,   /* a blb_method */
  BLB_USED_SEED = 9,     /* the seed's 64 bits */
  BLB_HAS_ESTIMATE = 10,
  BLB_HAS_STUDENTIZED = 11,
  BLB_NOTICES = 12,
  BLB_PASSES = 13,       /* over the data */
  BLB_STRATA = 14,       /* 0 if none were given */
  BLB_USED_SOLVER = 15,  /* a blb_solver; 0 if not a GLM */
  BLB_GROUPS = 16,       /* 0 if there are none; since 1.2 */
  BLB_IS_COMPARISON = 17 /* and has the estimate; since 1.2 */
} blb_integer;

typedef enum blb_real {
  /* Of a GLM's full-data fit, as R's glm() has them. */
  BLB_DEVIANCE = 0,
  BLB_NULL_DEVIANCE = 1, /* of the intercept or the absorbed effects alone */
  BLB_LOG_LIKELIHOOD = 2,
  BLB_AIC = 3,
  BLB_PEARSON = 4,      /* the sum of squared Pearson residuals */
  BLB_RANK = 5,         /* columns that are not aliased, and absorbed effects */
  BLB_OBSERVATIONS = 6, /* rows with a positive weight */
  /* Where the time went in this process. Not serialised. */
  BLB_SECONDS_ESTIMATE = 7,
  BLB_SECONDS_DRAW = 8,
  BLB_SECONDS_SUBSETS = 9,     /* gathering each subset, and anchoring or fitting it */
  BLB_SECONDS_REPLICATES = 10, /* counts and resample estimates */
  BLB_REPLICATE_FLOPS = 11     /* of its dense matrix products; single precision counts half */
} blb_real;

typedef enum blb_array {
  /* Length p. */
  BLB_ESTIMATE = 0, /* NaN for an aliased column; unavailable if the estimate was skipped */
  BLB_STANDARD_ERROR = 1,
  BLB_BIAS = 2,
  BLB_MONTE_CARLO_ERROR = 3, /* of the standard error, as a share of it */
  BLB_SUBSET_SPREAD = 4,     /* coefficient of variation of the subsets' standard errors */
  BLB_SUBSET_DISTORTION = 5, /* subsets' sandwich standard error over the full data's, if any */
  BLB_RANK_DEFICIENT = 6,    /* resamples lost for each cause */
  BLB_SEPARATED = 7,
  BLB_UNCONVERGED = 8,
  BLB_NOT_FINITE = 9,
  /* p x p. */
  BLB_COVARIANCE = 10,
  /* Length s. */
  BLB_SUBSET_ROWS = 11,
  BLB_SUBSET_RESAMPLES = 12,
  /* s x p. */
  BLB_SUBSET_ESTIMATES = 13,
  BLB_SUBSET_STANDARD_ERRORS = 14,
  BLB_TRACE = 15, /* row k: the standard errors from subsets 0 to k */
  /* resamples x p, subset after subset: each resample's estimate less its subset's. */
  BLB_DEVIATIONS = 16,
  /* Length p: two-sided z tests against 0, which need the estimate. Those of any comparison are of
   * its differences. Where resamples land on 0 itself, they are counted instead if that gives a
   * larger p-value. Since 1.2. */
  BLB_Z_VALUE = 17,
  BLB_P_VALUE = 18,
  BLB_ACCELERATION = 19 /* length p: BCa's; since 1.3 */
} blb_array;

typedef enum blb_interval {
  BLB_PERCENTILE = 0,
  BLB_BASIC = 1,
  BLB_NORMAL = 2,
  BLB_BCA = 3,
  BLB_STUDENTIZED = 4
} blb_interval;

typedef enum blb_center {
  BLB_CENTER_FULL = 0,   /* deviations around the full-data estimate */
  BLB_CENTER_SUBSETS = 1 /* around each subset's own: the paper's endpoints, which undercover */
} blb_center;

/* Notices below 100 are warnings; the others only inform. */
typedef enum blb_notice {
  BLB_NOTICE_SEPARATION = 1,   /* no finite full-data estimate; the standard error is NaN */
  BLB_NOTICE_UNCONVERGED = 2,  /* the full-data fit did not converge; likewise */
  BLB_NOTICE_UNASSESSABLE = 3, /* no finite estimate, or over 25% of resamples failed; likewise */
  BLB_NOTICE_FAILURES = 4,     /* over 1% failed, and were left out */
  BLB_NOTICE_SMALL_B = 5,      /* the subsets do not stand for the data */
  BLB_NOTICE_ZERO_WIDTH = 6,   /* every resample gave the same estimate */
  BLB_NOTICE_CAP_REACHED = 7,
  BLB_NOTICE_FEW_CLUSTERS = 8,      /* or too few units in a group or a stratum */
  BLB_NOTICE_FRACTIONAL_COUNTS = 9, /* a binomial or Poisson response is not whole counts */
  BLB_NOTICE_COUNTED_WEIGHTS = 10,  /* as frequencies they would give other errors; since 1.2 */
  BLB_NOTICE_UNLIKE_COPIES = 11,    /* a callback's weights do not act as copies; since 1.2 */
  BLB_NOTICE_COARSE = 12,           /* the estimate jumps between a few rows; since 1.2 */
  BLB_NOTICE_NOISY = 13,            /* a standard error rests on a few resamples; since 1.2 */
  BLB_NOTICE_DENOMINATOR = 14,      /* one is zero, near it or negative; since 1.2 */
  BLB_NOTICE_OFF_CENTER = 15,       /* resamples lie far from the estimate; since 1.3 */
  BLB_NOTICE_ALIASED = 16,          /* a coefficient means something else in a group; since 1.3 */
  BLB_NOTICE_OVERLAP = 17,          /* the arms of a treatment are too unlike; since 1.3 */
  BLB_NOTICE_WEAK_INSTRUMENTS = 18, /* since 1.3 */
  BLB_NOTICE_BIASED = 19,           /* absorbed effects bias the estimate or its error; since 1.3 */
  BLB_NOTICE_UNIFORM_FALLBACK = 100, /* influence sampling could not be used */
  BLB_NOTICE_NO_ESTIMATE = 101,
  BLB_NOTICE_ABSORBED_EFFECTS = 102, /* which, and how they are resampled; since 1.2 */
  BLB_NOTICE_SINGLETONS = 103,       /* rows that the effects fit exactly; since 1.2 */
  BLB_NOTICE_ABSORBED_COLUMNS = 104, /* columns that they leave nothing of; since 1.2 */
  BLB_NOTICE_FALLBACK = 105,         /* why parts were not used, as was announced; since 1.3 */
  BLB_NOTICE_TWO_WAY = 106           /* how many clusters each way has; since 1.3 */
} blb_notice;

/* Why a notice was given. A cause divided by 100 is its blb_notice. A notice stored before 1.3 has
 * just that times 100. The comments list each one's values. Since 1.3. */
typedef enum blb_cause {
  BLB_CAUSE_SEPARATED_DATA = 101,
  BLB_CAUSE_UNCONVERGED_FIT = 201,
  BLB_CAUSE_NOT_FINITE = 301,
  BLB_CAUSE_MISSING_ESTIMATE = 302,
  BLB_CAUSE_MANY_FAILURES = 303, /* the largest share of the resamples */
  BLB_CAUSE_OVERFLOW = 304,
  BLB_CAUSE_ONE_RESAMPLE = 305,
  BLB_CAUSE_TINY_GROUP = 306, /* the units in it */
  BLB_CAUSE_REFUSED_GROUP = 307,
  BLB_CAUSE_UNASSESSED_SIDE = 308,
  BLB_CAUSE_NO_RATIO = 309,
  BLB_CAUSE_HELD_BY_EFFECTS = 310,
  BLB_CAUSE_UNDETERMINED_EFFECT = 311,
  BLB_CAUSE_SOME_FAILURES = 401,    /* the largest share of the resamples */
  BLB_CAUSE_DISTORTION = 501,       /* b; the least and greatest ratio to the full sandwich */
  BLB_CAUSE_MANY_ENTRIES = 502,     /* b; the entries */
  BLB_CAUSE_FEW_BLOCKS = 503,       /* b; the block length */
  BLB_CAUSE_SUBSETS_DISAGREE = 504, /* b */
  BLB_CAUSE_SUBSETS_FAR = 505,      /* b */
  BLB_CAUSE_LARGE_SUBSAMPLE = 506,  /* b; n */
  BLB_CAUSE_UNLIKE_PARTS = 507,     /* b; the worst ratio to the parts' standard error */
  BLB_CAUSE_CONSTANT = 601,
  BLB_CAUSE_B_CAP = 701, /* these three have the cap */
  BLB_CAUSE_R_CAP = 702,
  BLB_CAUSE_S_CAP = 703,
  BLB_CAUSE_FEW_CLUSTERS = 801,      /* their number */
  BLB_CAUSE_UNEQUAL_CLUSTERS = 802,  /* their number; that of equal ones which they count as */
  BLB_CAUSE_CARRYING_CLUSTERS = 803, /* the fewest that an entry's variance counts as resting on */
  BLB_CAUSE_SMALL_GROUP = 804,       /* the units that it falls short of */
  BLB_CAUSE_LONE_STRATA = 805,       /* their number */
  BLB_CAUSE_STRATUM_SHARE = 806,     /* b */
  BLB_CAUSE_POISSON_STRATA = 807,
  BLB_CAUSE_PLAIN_STRATA = 808, /* the share of the variance that is lost */
  BLB_CAUSE_INDEFINITE = 809,
  BLB_CAUSE_FRACTIONAL_COUNTS = 901,
  BLB_CAUSE_COUNTS = 1001, /* the rows; the observations */
  BLB_CAUSE_SPLIT_SUCCESSES = 1002,
  BLB_CAUSE_UNLIKE_COPIES = 1101,
  BLB_CAUSE_ROUGH = 1201, /* b */
  BLB_CAUSE_BINNED = 1202,
  BLB_CAUSE_EXTREME_QUANTILE = 1203,
  BLB_CAUSE_NOISE = 1301, /* the largest Monte Carlo error */
  BLB_CAUSE_ZERO_DENOMINATOR = 1401,
  BLB_CAUSE_SMALL_DENOMINATOR = 1402,
  BLB_CAUSE_NEGATIVE_DENOMINATOR = 1403,
  BLB_CAUSE_FAR_RESAMPLES = 1501,
  BLB_CAUSE_MISLED_BY_COPIES = 1502,
  BLB_CAUSE_MERGED_COPIES = 1503,
  BLB_CAUSE_ALIASED_IN_GROUP = 1601,
  BLB_CAUSE_POOR_OVERLAP = 1701,          /* the least share of an arm that its weights leave */
  BLB_CAUSE_WEAK_INSTRUMENTS = 1801,      /* the least F */
  BLB_CAUSE_INCIDENTAL_PARAMETERS = 1901, /* the observations for each effect */
  BLB_CAUSE_UNREFITTED_EFFECTS = 1902,    /* the share of the variance that two-way clusters miss */
  BLB_CAUSE_NO_INFLUENCE = 10001,
  BLB_CAUSE_NO_ESTIMATE = 10101,
  BLB_CAUSE_ABSORBED_EFFECTS = 10201, /* the most that an error was multiplied by; the refits */
  BLB_CAUSE_SINGLETONS = 10301,       /* their number */
  BLB_CAUSE_DROPPED_ROWS = 10302,     /* the singletons; the rows of perfectly fitted levels */
  BLB_CAUSE_ABSORBED_COLUMNS = 10401,
  BLB_CAUSE_NOT_BY_PARTS = 10501,
  BLB_CAUSE_SHARED_IDENTIFIERS = 10502,
  BLB_CAUSE_TWO_WAY = 10601 /* the clusters of the way that has more, and of the other */
} blb_cause;

/* A remedy that each language spells in its own way. Since 1.3. */
typedef enum blb_remedy {
  BLB_REMEDY_NONE = 0,
  BLB_REMEDY_STUDENTIZE = 1,     /* studentized intervals cover best */
  BLB_REMEDY_FREQ = 2,           /* say whether the weights are frequencies */
  BLB_REMEDY_BOOTSTRAP = 3,      /* the ordinary bootstrap assesses it */
  BLB_REMEDY_B_OUT_OF_N = 4,     /* so does that, or for jumps on data without ties, b out of n */
  BLB_REMEDY_CORRECT_STRATA = 5, /* do without BLB_ROWS_PLAIN_STRATA */
  BLB_REMEDY_WILD = 6,           /* blb_result_wild() gives sounder tests and intervals */
  BLB_REMEDY_WILD_OR_STUDENTIZE = 7
} blb_remedy;

BLB_API blb_status blb_result_integer(const blb_result* result, blb_integer which, int64_t* value);
BLB_API blb_status blb_result_real(const blb_result* result, blb_real which, double* value);
/* Here and below, `length` must be the exact number of values. */
BLB_API blb_status blb_result_array(const blb_result* result, blb_array which, double* values,
                                    int64_t length);
/* For fitted values: the effects of the `length` levels of absorbed factor number `factor`, or NaN
 * for a level without weight or dropped. Only their sum over the factors has a meaning, and only
 * for levels whose `links` add up to 0; no rows connect the others. Since 1.2. */
BLB_API blb_status blb_result_effects(const blb_result* result, int64_t factor, double* effects,
                                      double* links, int64_t length);
/* Tables that only some estimators give, with the number of values in a row. Since 1.3. */
typedef enum blb_report {
  /* 4 for each endogenous column: the F of the excluded instruments, given the other endogenous
   * columns; the effective F, which allows for unequal variances and clusters; and the degrees of
   * freedom of the first. */
  BLB_REPORT_FIRST_STAGE = 0,
  /* 4 for the untreated, and for the treated: the observations, their effective number once they
   * are weighted, and the least and greatest propensity. */
  BLB_REPORT_OVERLAP = 1,
  /* 2 for each column of either model that varies: the treated's mean less the untreated's, before
   * and after weighting. The unit is the root of the arms' mean variance before, or for an ATT the
   * treated's. */
  BLB_REPORT_BALANCE = 2,
  BLB_REPORT_COEFFICIENTS = 3, /* 1 for each column of the model that effects are taken in */
  /* 2 for the mean of the rows' absorbed effects, which stands in for an intercept, and then for
   * each coefficient: the estimate, and its covariance with that mean. */
  BLB_REPORT_MEAN_EFFECT = 4
} blb_report;

/* Gives BLB_ERROR_UNAVAILABLE if the result has no such table, or that has no such `row`. */
BLB_API blb_status blb_result_report(const blb_result* result, blb_report which, int64_t row,
                                     const char** name, double* values, int64_t length);

/* Strings last as long as the result. */
BLB_API blb_status blb_result_name(const blb_result* result, int64_t index, const char** name);
/* Since 1.2. */
BLB_API blb_status blb_result_group(const blb_result* result, int64_t index, const char** name);
/* `text` names the entries concerned and a remedy. Unless NULL, `concerns` gets a 0 or 1 for each
 * of the `length` = p entries. */
BLB_API blb_status blb_result_notice(const blb_result* result, int64_t index, blb_notice* kind,
                                     const char** text, int32_t* concerns, int64_t length);
/* The same notice as data. `text` then lacks the words for the `remedy`. The `count` values last as
 * long as the result. Since 1.3. */
BLB_API blb_status blb_result_cause(const blb_result* result, int64_t index, blb_cause* cause,
                                    blb_remedy* remedy, const char** text, const double** values,
                                    int64_t* count);
BLB_API blb_status blb_result_interval(const blb_result* result, blb_interval type,
                                       blb_center center, double level, double* lower,
                                       double* upper, int64_t length);
/* The same, widened so that `level` is the chance that all cover at once. Unless `among` is NULL,
 * that holds only of the entries for which it is non-zero, and the others are as above. Since 1.2.
 */
BLB_API blb_status blb_result_simultaneous(const blb_result* result, blb_interval type,
                                           blb_center center, double level, const int32_t* among,
                                           double* lower, double* upper, int64_t length);
/* Widths need no full-data estimate. */
BLB_API blb_status blb_result_width(const blb_result* result, blb_interval type, double level,
                                    double* width, int64_t length);
/* With fewer resamples than *count in all, such an interval is too narrow. Since 1.1. */
BLB_API blb_status blb_interval_resamples(blb_interval type, double level, int64_t* count);
/* The words to warn with if this result has too few, else none. Sets *size to their bytes with the
 * final NUL, and writes them unless `text` is NULL. Since 1.2. */
BLB_API blb_status blb_result_interval_warning(const blb_result* result, blb_interval type,
                                               double level, char* text, int64_t capacity,
                                               int64_t* size);
/* Likewise, if the intervals of blb_result_simultaneous() rest on so few or such skewed values that
 * they cover far less often than `level`.  Since 1.3. */
BLB_API blb_status blb_result_simultaneous_warning(const blb_result* result, blb_interval type,
                                                   double level, const int32_t* among,
                                                   int64_t length, char* text, int64_t capacity,
                                                   int64_t* size);
/* The same, with its `remedy` as a code and not among the words. Since 1.3. */
BLB_API blb_status blb_result_simultaneous_cause(const blb_result* result, blb_interval type,
                                                 double level, const int32_t* among, int64_t length,
                                                 blb_remedy* remedy, char* text, int64_t capacity,
                                                 int64_t* size);

/* The Wald test that `count` combinations of the entries, each a row of `contrasts`, equal `nulls`,
 * or 0 if that is NULL. The first `given` are taken to hold, and are not tested. `covariance` is
 * NULL for the result's own. It writes three numbers: the chi-squared statistic and its p-value,
 * both NaN if the covariance is unknown or singular; and 1 if the resamples are so few that the
 * p-value is too small, else 0. Since 1.3. */
BLB_API blb_status blb_result_wald(const blb_result* result, const double* contrasts, int64_t count,
                                   int64_t given, const double* nulls, const double* covariance,
                                   double* test);

typedef enum blb_wild_weights {
  BLB_WILD_DEFAULT = 0,    /* Webb's below 12 clusters, and signs from there on */
  BLB_WILD_RADEMACHER = 1, /* signs: all 2^clusters of them, if there are that many draws */
  BLB_WILD_WEBB = 2        /* with each cluster's residuals from a fit to the others */
} blb_wild_weights;

/* The restricted wild cluster bootstrap of a GLM or of instruments, with clusters in one way. It
 * tests that the `length` entries, times `contrast`, add up to `null`, and inverts that test for an
 * interval. It writes six numbers: the estimate, its t value, the two-sided p-value, the ends of
 * the interval, and the draws made. They depend on the run's seed. Since 1.3. */
BLB_API blb_status blb_result_wild(const blb_result* result, const double* contrast, int64_t length,
                                   double null, int64_t draws, double level,
                                   blb_wild_weights weights, double* test);
/* As blb_result_interval_warning(), if that test is not to be trusted. Since 1.3. */
BLB_API blb_status blb_result_wild_warning(const blb_result* result, const double* contrast,
                                           int64_t length, int64_t draws, double level,
                                           blb_wild_weights weights, char* text, int64_t capacity,
                                           int64_t* size);

/* Predicts the table's rows, with any offset, from as many entries as it has columns, starting at
 * number `first`. An aliased one counts as 0. `values` is rows x 4: the mean under the inverse of
 * `link`, its standard error, and the ends of an interval that is normal on the link's scale. With
 * a `level` of 0 it is the means alone. If the table absorbs the fit's factors, their effects are
 * added, with their errors. Since 1.3. */
BLB_API blb_status blb_result_predict(const blb_result* result, const blb_table* table,
                                      int64_t first, blb_link link, double level, double* values,
                                      int64_t length);

/* Your own measure of quality, from one subset's resamples x size estimates, which lie around
 * `center`. Failed entries are NaN. */
typedef int (*blb_quality_fn)(void* user, const double* estimates, int64_t resamples, int64_t size,
                              const double* center, double* quality);
/* Averages the `length` values of the measure over the subsets. */
BLB_API blb_status blb_result_quality(const blb_result* result, blb_center center,
                                      blb_quality_fn measure, void* user, double* quality,
                                      int64_t length);

/* A function of the estimate. Failed and aliased entries of `estimate` are NaN. */
typedef int (*blb_transform_fn)(void* user, const double* estimate, int64_t size, double* value);
/* The result for a function with `size` values, named by `names` unless that is NULL. It has
 * percentile, basic and normal intervals, and inherits the warnings of the entries it uses. */
BLB_API blb_status blb_result_transform(const blb_result* result, blb_transform_fn function,
                                        void* user, int64_t size, const char* const* names,
                                        blb_result** transformed);

typedef enum blb_comparison {
  BLB_COMPARISON_DIFFERENCE = 0,
  BLB_COMPARISON_RATIO = 1,
  BLB_COMPARISON_LIFT = 2 /* in percent: 100 times the ratio, less 100 */
} blb_comparison;

/* A transform that compares the entries of each other group with those of group number `reference`;
 * or without groups, each other entry with that one. Since 1.2. */
BLB_API blb_status blb_result_compare(const blb_result* result, blb_comparison type,
                                      int64_t reference, blb_result** compared);
/* The same for `count` pairs: entry number entries[j] against references[j]. Since 1.3. */
BLB_API blb_status blb_result_compare_pairs(const blb_result* result, blb_comparison type,
                                            const int64_t* entries, const int64_t* references,
                                            const char* const* names, int64_t count,
                                            blb_result** compared);

/* Sets *size to the number of bytes, and writes them unless `bytes` is NULL. They are checksummed,
 * the same on every platform, and readable by every later version. */
BLB_API blb_status blb_result_serialize(const blb_result* result, void* bytes, int64_t capacity,
                                        int64_t* size);
BLB_API blb_status blb_result_deserialize(const void* bytes, int64_t size, blb_result** result);
BLB_API void blb_result_free(blb_result* result);

/* ---- Stages: data and subsets on other machines ----------------------------------------------
 *
 * blb_run() on a dispatch source hands its callback one plan after another. For each:
 *
 *   1. blb_scan() every shard of the data.
 *   2. If blb_plan_subsets() gives 0, the scans are partial sums: merge them into the reply.
 *   3. Otherwise they hold drawn rows. For each k below that count, blb_message_subset() of every
 *      scan, merge those, blb_run_subset(), and merge what it gives into the reply.
 *
 * Any step may run anywhere and be repeated, with the same answer. The order of merges changes
 * sums only by rounding. A shard or subset that is merged twice, or is missing, is an error.
 * Messages are for transport between copies of one version of the library, not for storage.
 *
 * Of `options`, which may be NULL, the stages use the threads and the cancellation callback. */

BLB_API blb_status blb_plan_subsets(const blb_message* plan, int64_t* count);

/* `shard` is a table or chunk source, and may be empty. Its rows are numbered from `first_row`,
 * which must be the same in every pass and keep shards from overlapping. With consecutive numbers
 * from 0, the subsets are those that one source of all the rows would give. */
BLB_API blb_status blb_scan(const blb_message* plan, const blb_source* shard, int64_t first_row,
                            const blb_options* options, blb_message** scan);
BLB_API blb_status blb_message_subset(const blb_message* scan, int64_t k, blb_message** subset);
/* The numbers of the rows that a subset may use, for hosts that ship rows themselves. Sets *count,
 * and writes them in ascending order unless `rows` is NULL. */
BLB_API blb_status blb_message_rows(const blb_message* subset, int64_t* rows, int64_t capacity,
                                    int64_t* count);
/* The plan describes a built-in estimator, so `estimator` may be NULL unless it is a callback. */
BLB_API blb_status blb_run_subset(const blb_message* plan, const blb_message* subset,
                                  const blb_estimator* estimator, const blb_options* options,
                                  blb_message** replicates);
/* Both must answer the same plan, and be of the same kind. */
BLB_API blb_status blb_message_merge(blb_message* into, const blb_message* from);
/* As blb_result_serialize(). */
BLB_API blb_status blb_message_serialize(const blb_message* message, void* bytes, int64_t capacity,
                                         int64_t* size);
BLB_API blb_status blb_message_deserialize(const void* bytes, int64_t size, blb_message** message);
BLB_API void blb_message_free(blb_message* message);

#ifdef __cplusplus
}
#endif

#endif /* BLB_H */
