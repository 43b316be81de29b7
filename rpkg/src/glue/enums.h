// R's names for the ABI's enumerators.
#ifndef BLB_R_ENUMS_H
#define BLB_R_ENUMS_H

#include "glue/convert.h"

namespace glue {

inline const Names<blb_role> kRoles = {{"response", BLB_RESPONSE},
                                       {"weights", BLB_WEIGHTS},
                                       {"offset", BLB_OFFSET},
                                       {"trials", BLB_TRIALS},
                                       {"inclusion", BLB_PROBABILITIES}};

inline const Names<blb_family> kFamilies = {{"gaussian", BLB_GAUSSIAN},
                                            {"binomial", BLB_BINOMIAL},
                                            {"poisson", BLB_POISSON},
                                            {"Gamma", BLB_GAMMA},
                                            {"inverse.gaussian", BLB_INVERSE_GAUSSIAN},
                                            {"quasibinomial", BLB_QUASIBINOMIAL},
                                            {"quasipoisson", BLB_QUASIPOISSON},
                                            {"negative.binomial", BLB_NEGATIVE_BINOMIAL}};

inline const Names<blb_link> kLinks = {{"identity", BLB_LINK_IDENTITY},
                                       {"log", BLB_LINK_LOG},
                                       {"logit", BLB_LINK_LOGIT},
                                       {"probit", BLB_LINK_PROBIT},
                                       {"cauchit", BLB_LINK_CAUCHIT},
                                       {"cloglog", BLB_LINK_CLOGLOG},
                                       {"sqrt", BLB_LINK_SQRT},
                                       {"inverse", BLB_LINK_INVERSE},
                                       {"1/mu^2", BLB_LINK_INVERSE_SQUARE}};

inline const Names<blb_solver> kSolvers = {
    {"auto", BLB_SOLVER_AUTO}, {"newton", BLB_SOLVER_NEWTON}, {"lbfgs", BLB_SOLVER_LBFGS}};

inline const Names<blb_statistic> kStatistics = {{"mean", BLB_MEAN},
                                                 {"variance", BLB_VARIANCE},
                                                 {"median", BLB_MEDIAN},
                                                 {"correlation", BLB_CORRELATION},
                                                 {"ratio", BLB_RATIO},
                                                 {"auc", BLB_AUC},
                                                 {"average_precision", BLB_AVERAGE_PRECISION},
                                                 {"precision", BLB_PRECISION},
                                                 {"recall", BLB_RECALL},
                                                 {"f1", BLB_F1},
                                                 {"sum", BLB_SUM},
                                                 {"sd", BLB_SD},
                                                 {"accuracy", BLB_ACCURACY},
                                                 {"log_loss", BLB_LOG_LOSS},
                                                 {"brier", BLB_BRIER},
                                                 {"quantile", BLB_QUANTILE}};

inline const Names<blb_effect> kEffects = {{"slope", BLB_EFFECT_SLOPE},
                                           {"difference", BLB_EFFECT_DIFFERENCE},
                                           {"ratio", BLB_EFFECT_RATIO}};

inline const Names<blb_adjustment> kAdjustments = {{"aipw", BLB_ADJUSTMENT_AIPW},
                                                   {"ipw", BLB_ADJUSTMENT_IPW},
                                                   {"gformula", BLB_ADJUSTMENT_GFORMULA}};

inline const Names<blb_estimand> kEstimands = {{"ATE", BLB_ESTIMAND_ATE},
                                               {"ATT", BLB_ESTIMAND_ATT}};

inline const Names<blb_report> kReports = {{"first_stage", BLB_REPORT_FIRST_STAGE},
                                           {"overlap", BLB_REPORT_OVERLAP},
                                           {"balance", BLB_REPORT_BALANCE},
                                           {"coefficients", BLB_REPORT_COEFFICIENTS},
                                           {"mean_effect", BLB_REPORT_MEAN_EFFECT}};

inline const Names<blb_comparison> kComparisons = {{"difference", BLB_COMPARISON_DIFFERENCE},
                                                   {"ratio", BLB_COMPARISON_RATIO},
                                                   {"lift", BLB_COMPARISON_LIFT}};

inline const Names<blb_sampling> kSamplings = {
    {"default", BLB_SAMPLING_DEFAULT},       {"uniform", BLB_SAMPLING_UNIFORM},
    {"disjoint", BLB_SAMPLING_DISJOINT},     {"influence", BLB_SAMPLING_INFLUENCE},
    {"contiguous", BLB_SAMPLING_CONTIGUOUS}, {"given", BLB_SAMPLING_GIVEN}};

inline const Names<blb_method> kMethods = {
    {"blb", BLB_METHOD_BLB},         {"bootstrap", BLB_METHOD_BOOTSTRAP},
    {"bofn", BLB_METHOD_B_OUT_OF_N}, {"subsampling", BLB_METHOD_SUBSAMPLING},
    {"parts", BLB_METHOD_PARTS},     {"halves", BLB_METHOD_HALVES}};

inline const Names<blb_rows_flags> kRowFlags = {{"plain_strata", BLB_ROWS_PLAIN_STRATA},
                                                {"by_place", BLB_ROWS_BY_PLACE}};

inline const Names<blb_setting> kSettings = {{"s", BLB_SETTING_S},
                                             {"r", BLB_SETTING_R},
                                             {"epsilon", BLB_SETTING_EPSILON},
                                             {"window_r", BLB_SETTING_WINDOW_R},
                                             {"window_s", BLB_SETTING_WINDOW_S},
                                             {"max_r", BLB_SETTING_MAX_R},
                                             {"max_s", BLB_SETTING_MAX_S},
                                             {"memory_limit", BLB_SETTING_MEMORY_LIMIT}};

inline const Names<blb_counts> kCounts = {{"multinomial", BLB_COUNTS_MULTINOMIAL},
                                          {"poisson", BLB_COUNTS_POISSON}};

inline const Names<blb_interval> kIntervals = {{"percentile", BLB_PERCENTILE},
                                               {"basic", BLB_BASIC},
                                               {"normal", BLB_NORMAL},
                                               {"bca", BLB_BCA},
                                               {"studentized", BLB_STUDENTIZED}};

inline const Names<blb_wild_weights> kWildWeights = {
    {"default", BLB_WILD_DEFAULT}, {"rademacher", BLB_WILD_RADEMACHER}, {"webb", BLB_WILD_WEBB}};

inline const Names<blb_center> kCenters = {{"full", BLB_CENTER_FULL},
                                           {"subsets", BLB_CENTER_SUBSETS}};

inline const Names<blb_notice> kNotices = {{"separation", BLB_NOTICE_SEPARATION},
                                           {"unconverged", BLB_NOTICE_UNCONVERGED},
                                           {"unassessable", BLB_NOTICE_UNASSESSABLE},
                                           {"failures", BLB_NOTICE_FAILURES},
                                           {"small_b", BLB_NOTICE_SMALL_B},
                                           {"zero_width", BLB_NOTICE_ZERO_WIDTH},
                                           {"cap_reached", BLB_NOTICE_CAP_REACHED},
                                           {"few_clusters", BLB_NOTICE_FEW_CLUSTERS},
                                           {"fractional_counts", BLB_NOTICE_FRACTIONAL_COUNTS},
                                           {"counted_weights", BLB_NOTICE_COUNTED_WEIGHTS},
                                           {"unlike_copies", BLB_NOTICE_UNLIKE_COPIES},
                                           {"coarse", BLB_NOTICE_COARSE},
                                           {"noisy", BLB_NOTICE_NOISY},
                                           {"denominator", BLB_NOTICE_DENOMINATOR},
                                           {"off_center", BLB_NOTICE_OFF_CENTER},
                                           {"aliased", BLB_NOTICE_ALIASED},
                                           {"overlap", BLB_NOTICE_OVERLAP},
                                           {"weak_instruments", BLB_NOTICE_WEAK_INSTRUMENTS},
                                           {"biased", BLB_NOTICE_BIASED},
                                           {"two_way", BLB_NOTICE_TWO_WAY},
                                           {"fallback", BLB_NOTICE_FALLBACK},
                                           {"uniform_fallback", BLB_NOTICE_UNIFORM_FALLBACK},
                                           {"no_estimate", BLB_NOTICE_NO_ESTIMATE},
                                           {"absorbed_effects", BLB_NOTICE_ABSORBED_EFFECTS},
                                           {"singletons", BLB_NOTICE_SINGLETONS},
                                           {"absorbed_columns", BLB_NOTICE_ABSORBED_COLUMNS}};

}  // namespace glue

#endif  // BLB_R_ENUMS_H
