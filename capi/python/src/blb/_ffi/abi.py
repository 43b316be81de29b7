"""blb.h in ctypes' terms. A test holds every number and signature here to the header."""

from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_uint32
from ctypes import c_uint64 as u64
from ctypes import c_void_p as ptr
from typing import Any

VERSION = (1, 3)
AUTO = -1
CALLING_THREAD, ANY_ROWS = 1, 2
PLAIN_STRATA, NO_COPIES = 1, 4
COLUMN_MAJOR, ROW_MAJOR = 0, 1
FIRST_INFORMATIVE_NOTICE = 100


def _numbered(names: str, start: int = 0) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), start)}


# Each name is the header's, in lower case and without its prefix.
STATUS = _numbered(
    "argument data numeric callback cancelled limit memory format unavailable internal", 1
)
ROLE = _numbered("response weights offset trials probabilities")
FAMILY = _numbered(
    "gaussian binomial poisson gamma inverse_gaussian quasibinomial quasipoisson negative_binomial"
)
LINK = _numbered("default identity log logit probit cauchit cloglog sqrt inverse inverse_square")
SOLVER = _numbered("auto newton lbfgs")
STATISTIC = _numbered(
    "mean variance median correlation ratio auc average_precision precision recall f1 sum sd "
    "accuracy log_loss brier quantile"
)
EFFECT = _numbered("slope difference ratio")
ADJUSTMENT = _numbered("aipw ipw gformula")
ESTIMAND = _numbered("ate att")
REPORT = _numbered("first_stage overlap balance coefficients")
COMPARISON = _numbered("difference ratio lift")
SAMPLING = _numbered("default uniform disjoint influence contiguous given")
METHOD = _numbered("blb bootstrap b_out_of_n subsampling parts halves")
COUNTS = _numbered("multinomial poisson")
SETTING = _numbered("s r epsilon window_r window_s max_r max_s memory_limit")
STAGE = _numbered("scan resample")
INTEGER = _numbered(
    "size rows units used_b used_s used_r resamples used_sampling used_method used_seed "
    "has_estimate has_studentized notices passes strata used_solver groups is_comparison"
)
REAL = _numbered("deviance null_deviance log_likelihood aic pearson rank observations")
ARRAY = _numbered(
    "estimate standard_error bias monte_carlo_error subset_spread subset_distortion "
    "rank_deficient separated unconverged not_finite covariance subset_rows subset_resamples "
    "subset_estimates subset_standard_errors trace deviations z_value p_value acceleration"
)
INTERVAL = _numbered("percentile basic normal bca studentized")
REMEDY = _numbered(
    "none studentize freq bootstrap b_out_of_n correct_strata wild wild_or_studentize"
)
WILD_WEIGHTS = _numbered("default rademacher webb")
CENTER = _numbered("full subsets")
NOTICE = _numbered(
    "separation unconverged unassessable failures small_b zero_width cap_reached few_clusters "
    "fractional_counts counted_weights unlike_copies coarse noisy denominator off_center aliased "
    "overlap weak_instruments biased",
    1,
) | _numbered(
    "uniform_fallback no_estimate absorbed_effects singletons absorbed_columns fallback two_way",
    FIRST_INFORMATIVE_NOTICE,
)


def name_of(numbers: dict[str, int], number: int) -> str:
    """A later library may know numbers that this package does not."""
    return next((name for name, known in numbers.items() if known == number), str(number))


enum, i32, i64, real = c_int, c_int32, c_int64, c_double
reals = POINTER(real)

chunk_fn = CFUNCTYPE(c_int, ptr, i64, POINTER(ptr))
dispatch_fn = CFUNCTYPE(c_int, ptr, ptr, ptr)
estimate_fn = CFUNCTYPE(c_int, ptr, ptr, ptr, reals, reals)
equations_fn = CFUNCTYPE(c_int, ptr, ptr, ptr, reals, reals)
prepare_fn = CFUNCTYPE(c_int, ptr, ptr, POINTER(ptr))
release_fn = CFUNCTYPE(None, ptr, ptr)
rows_fn = CFUNCTYPE(c_int, ptr, ptr, reals)
announce_fn = CFUNCTYPE(c_int, ptr, c_char_p)
progress_fn = CFUNCTYPE(None, ptr, enum, i64, i64)
cancel_fn = CFUNCTYPE(c_int, ptr)
quality_fn = CFUNCTYPE(c_int, ptr, reals, i64, i64, reals, reals)
transform_fn = CFUNCTYPE(c_int, ptr, reals, i64, reals)

# The arguments of the functions that return a blb_status.
FALLIBLE: dict[str, list[Any]] = {
    "table_create": [i64, ptr],
    "table_add_intercept": [ptr],
    "table_add_matrix": [ptr, ptr, i64, enum, i64],
    "table_add_sparse": [ptr, ptr, ptr, ptr, i64, i64],
    "table_add_factor": [ptr, ptr, i32, i32, ptr, i64],
    "table_interact": [ptr, i32],
    "table_set_values": [ptr, enum, ptr, ptr],
    "table_add_extra": [ptr, ptr, ptr],
    "table_add_guide": [ptr, ptr, i64],
    "table_add_guide_labels": [ptr, ptr],
    "table_set_clusters": [ptr, ptr],
    "table_cross_clusters": [ptr, ptr],
    "table_set_strata": [ptr, ptr],
    "table_aliasing": [ptr, ptr, i64],
    "text_labels": [ptr, ptr, i64, ptr],
    "table_absorb": [ptr, ptr, i32, i32, ptr],
    "table_set_names": [ptr, ptr, i64],
    "source_from_table": [ptr, ptr],
    "source_from_chunks": [chunk_fn, ptr, ptr],
    "source_from_dispatch": [dispatch_fn, ptr, ptr],
    "estimator_glm": [enum, enum, ptr],
    "estimator_set_theta": [ptr, real],
    "estimator_set_ridge": [ptr, real],
    "estimator_set_solver": [ptr, enum],
    "estimator_statistics": [ptr, i64, ptr, i64, real, ptr],
    "estimator_quantile_regression": [ptr, i64, ptr],
    "estimator_instruments": [ptr, i64, i64, ptr],
    "estimator_effects": [ptr, i64, ptr],
    "estimator_add_effect": [ptr, enum, ptr, i64, ptr, i64, ptr, ptr],
    "estimator_treatment": [ptr, ptr, ptr, i64, enum, enum, ptr],
    "estimator_equations": [equations_fn, equations_fn, ptr, ptr, i64, c_uint32, ptr],
    "estimator_callback": [estimate_fn, ptr, i64, c_uint32, ptr],
    "estimator_set_prepare": [ptr, prepare_fn, release_fn],
    "estimator_set_influence": [ptr, ptr, i64, c_int],
    "estimator_rows": [rows_fn, ptr, i64, c_uint32, ptr],
    "estimator_set_rows": [ptr, rows_fn, c_uint32],
    "batch_describe": [ptr, ptr, ptr, ptr, ptr],
    "batch_rows": [ptr, i64, ptr, ptr, ptr, ptr],
    "estimator_set_names": [ptr, ptr, i64],
    "estimator_set_groups": [ptr, ptr, ptr, i64],
    "options_default": [enum, ptr],
    "options_create": [ptr],
    "options_set_b": [ptr, i64],
    "options_set_gamma": [ptr, real],
    "options_set_s": [ptr, i64],
    "options_set_r": [ptr, i64],
    "options_set_seed": [ptr, u64],
    "options_set_threads": [ptr, i32],
    "options_set_sampling": [ptr, enum],
    "options_set_method": [ptr, enum],
    "options_set_counts": [ptr, enum],
    "options_set_rate": [ptr, real],
    "options_set_block": [ptr, real],
    "options_set_stopping": [ptr, real, i64, i64],
    "options_set_caps": [ptr, i64, i64],
    "options_set_precision": [ptr, real],
    "options_set_studentize": [ptr, c_int],
    "options_set_estimate": [ptr, ptr, i64],
    "options_set_skip_estimate": [ptr, c_int],
    "options_set_freq": [ptr, c_int],
    "options_set_memory_limit": [ptr, i64],
    "options_set_progress": [ptr, progress_fn, ptr],
    "options_set_cancel": [ptr, cancel_fn, ptr],
    "options_set_announce": [ptr, announce_fn, ptr],
    "run": [ptr, ptr, ptr, ptr],
    "result_integer": [ptr, enum, ptr],
    "result_real": [ptr, enum, ptr],
    "result_array": [ptr, enum, ptr, i64],
    "result_effects": [ptr, i64, ptr, ptr, i64],
    "result_report": [ptr, enum, i64, ptr, ptr, i64],
    "result_name": [ptr, i64, ptr],
    "result_group": [ptr, i64, ptr],
    "result_notice": [ptr, i64, ptr, ptr, ptr, i64],
    "result_cause": [ptr, i64, ptr, ptr, ptr, ptr, ptr],
    "result_wild": [ptr, ptr, i64, real, i64, real, enum, ptr],
    "result_wild_warning": [ptr, ptr, i64, i64, real, enum, ptr, i64, ptr],
    "result_predict": [ptr, ptr, i64, enum, real, ptr, i64],
    "result_simultaneous": [ptr, enum, enum, real, ptr, ptr, ptr, i64],
    "result_width": [ptr, enum, real, ptr, i64],
    "result_interval_warning": [ptr, enum, real, ptr, i64, ptr],
    "result_simultaneous_cause": [ptr, enum, real, ptr, i64, ptr, ptr, i64, ptr],
    "result_quality": [ptr, enum, quality_fn, ptr, ptr, i64],
    "result_transform": [ptr, transform_fn, ptr, i64, ptr, ptr],
    "result_compare_pairs": [ptr, enum, ptr, ptr, ptr, i64, ptr],
    "result_wald": [ptr, ptr, i64, i64, ptr, ptr, ptr],
    "result_serialize": [ptr, ptr, i64, ptr],
    "result_deserialize": [ptr, i64, ptr],
    "plan_subsets": [ptr, ptr],
    "scan": [ptr, ptr, i64, ptr, ptr],
    "message_subset": [ptr, i64, ptr],
    "run_subset": [ptr, ptr, ptr, ptr, ptr],
    "message_merge": [ptr, ptr],
    "message_serialize": [ptr, ptr, i64, ptr],
    "message_deserialize": [ptr, i64, ptr],
}

# The result and arguments of every function in use.
SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "last_error": (c_char_p, []),
    "subset_size": (i64, [ptr]),
    "subset_columns": (i64, [ptr]),
    "subset_rows": (POINTER(i64), [ptr]),
    "subset_matrix": (reals, [ptr]),
    "subset_values": (reals, [ptr, enum]),
    "subset_is_trial": (c_int, [ptr]),
    **{name: (enum, arguments) for name, arguments in FALLIBLE.items()},
    **{
        f"{kind}_free": (None, [ptr])
        for kind in ("table", "source", "estimator", "options", "result", "message")
    },
}
