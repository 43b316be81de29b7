#include "estimators/instruments/two_stages.h"

#include "columns/rank.h"
#include "linalg/products.h"
#include "linalg/triangular.h"
#include "results/notice.h"
#include "solvers/diagnosis.h"

namespace blb {
namespace {

// A pass takes the point as near as rounding in its sums allows, so the next only confirms it.
constexpr int kMostStagePasses = 4;
// The square of a step that is small enough, in standard errors.
constexpr double kSettledStages = 1e-6;

enum StageSlot : uint8_t { kStageGram, kStageProduct, kStageCounts, kStageUse };

struct StageBuffers {
  Block instruments;
  Block rows;
  mat regressors;
  mat fitted;
};

CrossProducts products_in(Totals& totals, uword width) {
  return {arma::symmatu(totals.sum(kStageGram, width, width)), totals.sum(kStageProduct, width)};
}

// Among the Block columns that are `wanted`, as 1s.
ColumnRank rank_among(const uvec& wanted, const Schema& schema, mat gram, double rows,
                      const Reducer& reduce, const Shortcuts& shortcuts) {
  const uvec others = arma::find(wanted == 0);
  gram.rows(others).zeros();
  gram.cols(others).zeros();
  return find_rank(schema, gram, filled(gram.n_rows, 0), rows, reduce, shortcuts);
}

// Both stages start from zeros.
void start_stages(TwoStages& stages) {
  const Basis& regressors = stages.regressors;
  const Basis& instruments = stages.instruments;
  stages.first.zeros(instruments.size(), stages.endogenous.n_elem);
  stages.second.zeros(regressors.size());
  mat both(stages.width(), regressors.size(), arma::fill::zeros);
  for (uword j = 0, endogenous = 0; j < regressors.size(); ++j) {
    const uword position = instruments.position[regressors.kept[j]];
    if (position == instruments.size()) {
      both(endogenous++, j) = 1;
      continue;
    }
    vec unit(instruments.size(), arma::fill::zeros);
    unit[position] = 1;
    both(stages.instrument_part(), j) = instruments.parameters_for(unit);
  }
  divide_by_upper(both, regressors.upper);
  stages.of_residuals = both(stages.residual_part(), arma::span::all);
  stages.of_instruments = both(stages.instrument_part(), arma::span::all);
}

StageSteps steps_under(CrossProducts sums, TwoStages& stages) {
  stages.sums = std::move(sums);
  const mat both = arma::join_cols(stages.of_residuals, stages.of_instruments);
  stages.reference = arma::sum(both % (stages.sums.gram * both), 0).t();
  return stages.steps(stages.sums);
}

void take_steps(const StageSteps& steps, TwoStages& stages) {
  stages.first += steps.first;
  stages.of_instruments += steps.first * stages.of_residuals;
  stages.second += steps.second;
}

bool are_settled(const StageSteps& steps, const TwoStages& stages) {
  const mat& gram = stages.sums.gram;
  const mat moved = arma::join_rows(steps.first, stages.of_instruments * steps.second);
  const vec falls =
      arma::sum(moved % (gram(stages.instrument_part(), stages.instrument_part()) * moved), 0).t();
  const vec squares =
      arma::join_cols(vec(gram.diag()).head(stages.endogenous.n_elem), vec{stages.squares});
  return arma::all(falls * stages.observations <= kSettledStages * squares);
}

std::string why_unidentified(const InstrumentSpec& spec, const Schema& schema,
                             const TwoStages& stages, const uvec& exogenous) {
  const std::vector<std::string> names = schema.column_names();
  const uword size = stages.regressors.size();
  const uvec made = arma::find(exogenous && stages.regressors.position == size &&
                               stages.instruments.position < stages.instruments.size());
  if (!made.is_empty() || stages.endogenous.is_empty()) {
    return text(
        "nothing of ", list_names(names, spec.endogenous), " is left beside ",
        made.is_empty() ? "the other columns and any absorbed effects"
                        : list_names(names, schema.order(made)),
        ", so no instrument can move it alone. A term is endogenous or exogenous, not both");
  }
  const uword needed = stages.endogenous.n_elem;
  const uword found = arma::accu(stages.instruments.entries >= schema.columns() - spec.excluded);
  if (found >= needed) return "";
  return text("there must be an instrument for each of the ", needed, " endogenous columns, ",
              list_names(names, schema.order(stages.endogenous)), ", and there ",
              found == 1 ? "is" : "are", " only ", found,
              found < spec.excluded
                  ? " beside those that the other columns or any absorbed effects make up"
                  : "");
}

}  // namespace

const Block& TwoStages::residual_rows(const Block& raw, Workspace& work) const {
  auto& buffers = work.get<StageBuffers>();
  const Block& z = instruments.apply(raw, buffers.instruments);
  const uword count = endogenous.n_elem;
  mat picks(raw.columns, count, arma::fill::zeros);
  for (uword j = 0; j < count; ++j) picks(endogenous[j], j) = 1;
  raw.multiply(picks, buffers.regressors);
  z.multiply(arma::join_rows(first, of_instruments * second), buffers.fitted);
  buffers.regressors -= buffers.fitted.head_cols(count);
  Block& rows = buffers.rows;
  rows.columns = width();
  rows.dense = arma::join_rows(buffers.regressors, z.dense);
  rows.slot_column = z.slot_column + static_cast<uint32_t>(count);
  rows.slot_value = z.slot_value;
  rows.weight = raw.weight;
  rows.response = raw.response - raw.offset - buffers.fitted.col(count) -
                  buffers.regressors * (of_residuals * second);
  return rows;
}

StageSteps TwoStages::steps(const CrossProducts& under) const {
  const arma::span z = instrument_part();
  const mat gram = under.gram(z, z);
  StageSteps found;
  found.first_factor = Cholesky(gram, vec(sums.gram.diag())(z));
  found.first = found.first_factor.solve(under.gram(z, residual_part()));
  const mat fitted = of_instruments + found.first * of_residuals;
  found.second_factor = Cholesky(arma::symmatu(fitted.t() * (gram * fitted)), reference);
  found.second = found.second_factor.solve(fitted.t() * under.product(z));
  return found;
}

vec TwoStages::coefficients(const StageSteps& taken, uword entries, Failures& failures) const {
  const bool sound = !taken.first_factor.indefinite() && !taken.second_factor.indefinite();
  Failures own(regressors.size(), sound ? Failure::kNone : Failure::kRankDeficient);
  if (sound) mark_undetermined(regressors, taken.second_factor, own);
  failures = regressors.scatter(own);
  failures.resize(entries);
  vec found = regressors.scatter(regressors.coefficients(second + taken.second)).head_rows(entries);
  for (uword j = 0; j < entries; ++j) {
    if (failures[j] != Failure::kNone) found[j] = kNaN;
  }
  return found;
}

void TwoStages::validate(const Schema& schema) const {
  regressors.validate(schema);
  instruments.validate(schema);
  const uword size = regressors.size();
  require_intact(!endogenous.is_empty() && endogenous.max() < schema.columns() &&
                 arma::size(first) == arma::size(instruments.size(), endogenous.n_elem) &&
                 second.n_elem == size &&
                 arma::size(of_residuals) == arma::size(endogenous.n_elem, size) &&
                 arma::size(of_instruments) == arma::size(instruments.size(), size));
}

void StagePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& rows = stages ? stages->residual_rows(scanned.block, work) : scanned.block;
  const vec response = stages ? rows.response : vec(rows.response - rows.offset);
  const vec weighted = rows.weight % response;
  rows.add_gram(rows.weight, totals.sum(kStageGram, rows.columns, rows.columns));
  rows.add_transposed(weighted, totals.sum(kStageProduct, rows.columns));
  totals.sum(kStageCounts, 2) +=
      vec{arma::dot(weighted, response), static_cast<double>(arma::accu(rows.weight > 0))};
  if (!stages || rows.slot_value.n_cols < 2) return;
  // Products of two sparse columns may cancel.
  Block sizes = rows;
  sizes.slot_value = arma::abs(rows.slot_value);
  sizes.add_gram(rows.weight, totals.sum(kStageUse, rows.columns, rows.columns));
}

SolvedStages solve_two_stages(const InstrumentSpec& spec, const Schema& schema, Totals& first_pass,
                              const Reducer& reduce, const Shortcuts& shortcuts) {
  const CrossProducts raw = products_in(first_pass, schema.columns());
  uvec endogenous(schema.columns(), arma::fill::zeros);
  endogenous(spec.endogenous).ones();
  endogenous = endogenous(schema.order).eval();
  const uvec regressors = schema.order < schema.columns() - spec.excluded;
  SolvedStages solved;
  TwoStages& stages = solved.stages;
  stages.observations = first_pass.sum(kStageCounts, 2)[1];
  const auto rank = [&](const uvec& wanted) {
    return rank_among(wanted, schema, raw.gram, stages.observations, reduce, shortcuts);
  };
  const ColumnRank second = rank(regressors);
  stages.regressors = second.basis;
  solved.collinear = second.basis.entries(second.collinear);
  stages.instruments = rank(endogenous == 0).basis;
  stages.endogenous = arma::find(endogenous && second.basis.position < second.basis.size());
  solved.refusal = why_unidentified(spec, schema, stages, regressors && endogenous == 0);
  if (!solved.refusal.empty()) return solved;

  start_stages(stages);
  if (stages.instruments.upper.is_empty()) {
    const uvec used = arma::join_cols(stages.endogenous, stages.instruments.kept);
    take_steps(steps_under({raw.gram(used, used), raw.product(used)}, stages), stages);
  }
  for (int passes = 1;; ++passes) {
    StagePass pass;
    pass.stages = stages;
    Totals totals = reduce(pass);
    stages.squares = totals.sum(kStageCounts, 2)[0];
    solved.used = totals.sum(kStageUse, stages.width(), stages.width());
    const StageSteps steps = steps_under(products_in(totals, stages.width()), stages);
    if (steps.second_factor.singular() || steps.second_factor.indefinite()) {
      solved.refusal = text("the instruments do not predict ",
                            list_names(schema.column_names(), spec.endogenous),
                            " apart from the other regressors, so the equations are singular");
      return solved;
    }
    if (passes == kMostStagePasses || are_settled(steps, stages)) return solved;
    take_steps(steps, stages);
  }
}

}  // namespace blb
