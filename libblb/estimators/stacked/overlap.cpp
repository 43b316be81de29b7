#include "estimators/stacked/overlap.h"

namespace blb {
namespace {

// Weights that leave less of an arm than this are so skewed that intervals start to fall short.
constexpr double kLeastEffectiveShare = 0.25;
// With an effective sample below this size, they do so already at this share.
constexpr double kSmallEffectiveSample = 150;
constexpr double kLeastSmallShare = 0.5;

// Sums over an arm, where w is the prior weight and h the balancing weight. The last two are of w h
// and w h^2 as they are expected from the propensities of all rows, which shows the weights that
// no row happens to have.
enum ArmSum : uint8_t { kRowCount, kW, kWH, kWHH, kWWHH, kExpectedWH, kExpectedWHH, kArmSums };

mat& arm_sums(Totals& totals) { return totals.sum(0, kArmSums, 2); }
// For each arm, the columns times w; and then times w h.
mat& column_sums(Totals& totals, uword columns) { return totals.sum(1, columns, 4); }
mat& column_squares(Totals& totals, uword arm, uword columns) {
  return totals.sum(2 + arm, columns);
}

// The covariates of either model.
uvec balanced_columns(const Recipe& recipe) {
  uvec of_outcome(recipe.columns, arma::fill::ones);
  for (const Effect& effect : recipe.effects) of_outcome(effect.coefficients).zeros();
  return arma::unique(arma::join_cols(arma::find(of_outcome), recipe.treatment.value().columns));
}

Report balance_of(const Recipe& recipe, const Schema& schema, Totals& totals) {
  const mat& sums = arm_sums(totals);
  mat means = column_sums(totals, schema.columns());
  means.each_row() /= arma::join_rows(sums.row(kW), sums.row(kWH));
  const auto mean_square = [&](uword arm) -> vec {
    return column_squares(totals, arm, schema.columns()) / sums(kW, arm);
  };
  vec variance = mean_square(1) - arma::square(means.col(1));
  const vec pooled = (variance + mean_square(0) - arma::square(means.col(0))) / 2;
  const vec rounding = 1e3 * kEpsilon * (mean_square(0) + mean_square(1));
  const uvec in_block = arma::sort_index(schema.order);
  const bool of_treated = recipe.treatment.value().estimand == Estimand::kTreated;
  Report report{BLB_REPORT_BALANCE, {}, mat(0, 2)};
  for (const uword column : balanced_columns(recipe)) {
    const uword j = in_block[column];
    if (pooled[j] <= rounding[j]) continue;
    const double scale =
        std::sqrt(of_treated && variance[j] > rounding[j] ? variance[j] : pooled[j]);
    report.names.push_back(schema.name(column));
    report.values.insert_rows(
        report.values.n_rows,
        arma::rowvec{means(j, 1) - means(j, 0), means(j, 3) - means(j, 2)} / scale);
  }
  return report;
}

}  // namespace

void OverlapPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  const Block& block = scanned.block;
  mat eta;
  block.multiply(propensity, eta);
  mat weights(block.rows(), 4, arma::fill::none);
  for (uword arm = 0; arm < 2; ++arm) {
    // Beyond this a weight is as good as infinite, and its square still has a value.
    constexpr double kLargestLogit = 100;
    vec odds = arma::clamp(arm == 1 ? mat(-eta) : eta, -kLargestLogit, kLargestLogit);
    kernels().inverse_link(Link::kLog, odds.n_elem, odds.memptr(), odds.memptr(), nullptr, nullptr);
    const vec h = estimand == Estimand::kAll ? vec(1 + odds)
                  : arm == 0                 ? odds
                                             : filled(odds.n_elem, 1);
    const vec w = weights_in(static_cast<Arm>(arm), block, treatment);
    const vec expected = block.weight % h / (1 + odds);
    const vec wh = w % h;
    const uvec present = arma::find(w > 0);
    arm_sums(totals).col(arm) += vec{static_cast<double>(present.n_elem),
                                     arma::accu(w),
                                     arma::accu(wh),
                                     arma::dot(wh, h),
                                     arma::dot(wh, wh),
                                     arma::accu(expected),
                                     arma::dot(expected, h)};
    weights.col(arm) = w;
    weights.col(2 + arm) = wh;
    block.add_gram_diagonal(w, column_squares(totals, arm, block.columns));
    if (present.is_empty()) continue;
    totals.gathered(arm).push_back(eta(present).min());
    totals.gathered(arm).push_back(eta(present).max());
  }
  block.add_transposed(weights, column_sums(totals, block.columns));
}

OverlapPass Overlap::pass(const Treatment& treatment, const vec& coefficients,
                          const Schema& schema) {
  vec in_order(schema.columns(), arma::fill::zeros);
  in_order(treatment.columns) = coefficients;
  OverlapPass pass;
  pass.propensity = in_order(schema.order);
  pass.treatment = schema.required_extra(treatment.extra);
  pass.estimand = treatment.estimand;
  return pass;
}

Overlap::Overlap(const Recipe& recipe, const FullData& data, Totals& totals)
    : arms{BLB_REPORT_OVERLAP, {"untreated", "treated"}, mat(2, 4)},
      balance(balance_of(recipe, data.schema, totals)) {
  vec shares(2);
  for (uword arm = 0; arm < 2; ++arm) {
    const vec sums = arm_sums(totals).col(arm);
    const vec logits(totals.gathered(arm));
    arms.values.row(arm) = {sums[data.frequencies ? kW : kRowCount],
                            square(sums[kWH]) / sums[data.frequencies ? kWHH : kWWHH],
                            1 / (1 + std::exp(-logits.min())), 1 / (1 + std::exp(-logits.max()))};
    shares[arm] =
        std::min(square(sums[kWH]) / sums[kWHH], square(sums[kExpectedWH]) / sums[kExpectedWHH]) /
        sums[kW];
  }
  if (vec(totals.gathered(0)).max() < vec(totals.gathered(1)).min()) {
    fail(Fault::kData, "the covariates tell exactly which rows have the treatment '",
         recipe.treatment.value().extra,
         "', so the arms do not overlap, and no effect can be told");
  }
  const uvec is_small = shares % arms.values.col(0) < kSmallEffectiveSample;
  const uvec poor =
      arma::find(shares < kLeastEffectiveShare || (is_small && shares < kLeastSmallShare));
  if (poor.is_empty()) return;
  const uword worse = poor[vec(shares(poor)).index_min()];
  const auto percent = std::floor(100 * shares[worse]);
  notices.push_back(
      {BLB_CAUSE_POOR_OVERLAP,
       text("The arms overlap poorly: some rows have few like them among the ", arms.names[worse],
            ", whose weights leave, or can be expected to leave, an effective sample of ",
            percent < 1 ? "under 1" : text(percent),
            "% of their number. The estimate rests on a few rows or on the outcome model's "
            "extrapolation, and its interval may be too short. Keep only the kinds of row that "
            "both arms have",
            worse == 1 ? ", or estimate the effect on the treated." : "."),
       index_range(0, 3),
       {shares[worse]}});
}

}  // namespace blb
