#include "estimators/glm/resamples/lbfgs_resampler.h"

#include <array>

#include "estimators/glm/family.h"
#include "estimators/glm/resamples/gradients.h"
#include "sampling/stream.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

// A resample lacks this many units only once in e^30.
constexpr size_t kSafeSupport = 30;
// Fewer units than this cannot stand for many: their variance is known only to about a half.
constexpr size_t kFewestSupport = 10;
// A unit counts as sampled if this share of its weight stands for others.
constexpr double kSampledShare = 1.0 / 3;

// Decrements over the dispersion. The first leaves 1e-4 standard errors by the diagonal, with room
// for correlated columns. The second is tighter, since a slow return must not pass for none.
constexpr double kResampleTolerance = 1e-8;
constexpr double kProbeTolerance = 1e-12;
// A probe starts up to this many standard errors from the solution, and has come back if it ends
// within the accuracy of a resample.
constexpr double kLargestPerturbation = 3;
constexpr double kReturned = 2e-3;
// Each lost direction that rests on one unit shows in one part, and a part leaves most of the rows.
constexpr uword kProbeParts = 3;

// Probes ignore the run's seed.
enum ProbeStream : uint8_t { kPerturbationStream, kPartStream };

// A problem that takes more rounds is ill-conditioned, and may need double precision to end.
constexpr int kSingleRounds = 25;

// A row from each of the first few units in which a column is not zero.
struct Support {
  enum Kind : uint8_t { kAny, kAboveFloor, kBelowCeiling };
  std::array<std::vector<uword>, 3> rows;
};

std::vector<Support> find_support(const FittedRows& subset) {
  const GlmSpec& spec = subset.rows.model.spec;
  const bool capped = likelihood_of(spec).variance == Variance::kBinomial;
  const vec unit =
      subset.units.for_rows(arma::regspace(1, static_cast<double>(subset.units.size())));
  std::vector<Support> support(subset.rows.model.basis.size());
  uword first = 0;
  for (const Block& block : subset.rows.blocks) {
    const auto note = [&](uword column, uword i, double value) {
      if (value == 0 || block.weight[i] == 0) return;
      const std::array<bool, 3> belongs{true, !is_bounded(spec) || block.response[i] > 0,
                                        !capped || block.response[i] < 1};
      for (size_t kind = 0; kind < belongs.size(); ++kind) {
        std::vector<uword>& rows = support[column].rows[kind];
        if (belongs[kind] && rows.size() <= kSafeSupport &&
            (rows.empty() || unit[rows.back()] != unit[first + i])) {
          rows.push_back(first + i);
        }
      }
    };
    for (uword j = 0; j < block.dense.n_cols; ++j) {
      const auto& lists = support[j].rows;
      const bool safe = std::all_of(lists.begin(), lists.end(),
                                    [](const auto& rows) { return rows.size() > kSafeSupport; });
      for (uword i = 0; !safe && i < block.rows(); ++i) note(j, i, block.dense.at(i, j));
    }
    for (uword i = 0; i < block.rows(); ++i) {
      for (uword slot = 0; slot < block.slot_value.n_cols; ++slot) {
        note(block.slot_column.at(i, slot), i, block.slot_value.at(i, slot));
      }
    }
    first += block.rows();
  }
  return support;
}

class LbfgsResampler {
 public:
  explicit LbfgsResampler(const FittedRows& subset)
      : subset_(subset),
        gradients_(subset.rows, subset.solution.parameters,
                   subset.rows.values_at(subset.solution.parameters)),
        diagonal_(preconditioner(subset.solution)),
        support_(find_support(subset)),
        failures_(subset.diagnosis.failures),
        penalised_(subset.rows.model.spec.ridge > 0) {
    if (!penalised_) probe();
    const vec excess = subset.units.row_excess();
    for (uword j = 0; j < failures_.size(); ++j) {
      const std::vector<uword>& rows = support_[j].rows[Support::kAny];
      const bool sampled = std::any_of(rows.begin(), rows.end(), [&](uword row) {
        return excess[row] > kSampledShare * subset.weight[row];
      });
      if (sampled && rows.size() < kFewestSupport) mark(failures_[j], Failure::kRankDeficient);
    }
  }

  ResampleFits operator()(const mat& counts) const {
    ResampleFits fits(failures_, counts.n_cols);
    const mat initial = gradients_.at_solution(counts, gradients_.rows().score, fits.flops);
    const std::vector<bool> converged =
        solve(counts, initial, kResampleTolerance, kSingleRounds, fits);
    const std::vector<Failures> lost = fragile_ ? undetermined(counts) : fits.failures;
    for (uword k = 0; k < counts.n_cols; ++k) {
      for (uword j = 0; j < failures_.size(); ++j) {
        if (!penalised_) mark(fits.failures[k][j], lack_of_support(support_[j], counts.colptr(k)));
        mark(fits.failures[k][j], converged[k] ? lost[k][j] : Failure::kUnconverged);
      }
    }
    return fits;
  }

 private:
  static void mark(Failure& failure, Failure cause) {
    if (failure == Failure::kNone) failure = cause;
  }

  static Failure lack_of_support(const Support& support, const double* counts) {
    for (size_t kind = 0; kind < support.rows.size(); ++kind) {
      const std::vector<uword>& rows = support.rows[kind];
      if (rows.size() <= kSafeSupport &&
          std::none_of(rows.begin(), rows.end(), [&](uword row) { return counts[row] > 0; })) {
        return kind == Support::kAny ? Failure::kRankDeficient : Failure::kSeparated;
      }
    }
    return Failure::kNone;
  }

  // `initial` has the gradients at the subset's solution.
  std::vector<bool> solve(const mat& counts, const mat& initial, double tolerance,
                          int single_rounds, ResampleFits& fits) const {
    return lbfgs(
        [&](const mat& steps, const uvec& resamples) -> mat {
          const Precision precision =
              single_rounds-- > 0 ? Precision::kSingleIfFaster : Precision::kDouble;
          return initial.cols(resamples) +
                 gradients_.change(steps, counts, resamples, precision, fits.flops);
        },
        diagonal_, lbfgs_goal(tolerance, subset_.solution.last), fits.steps);
  }

  // A coefficient that the counted rows determine comes back from a perturbation of a few standard
  // errors.
  std::vector<Failures> undetermined(const mat& counts) const {
    const Solution& own = subset_.solution;
    vec error = arma::sqrt(own.last.dispersion / arma::max(own.reference, diagonal_));
    error.replace(kInfinity, 0);
    vec perturbation = error;
    Stream stream(stream_key(0, Purpose::kStart, kPerturbationStream));
    for (double& step : perturbation) step *= 2 * kLargestPerturbation * (stream.uniform() - 0.5);
    ResampleFits perturbed(failures_, counts.n_cols);
    perturbed.steps.each_col() = perturbation;
    const std::vector<bool> converged = solve(
        counts, mat(arma::size(perturbed.steps), arma::fill::zeros), kProbeTolerance, 0, perturbed);
    std::vector<Failures> failures;
    for (uword k = 0; k < counts.n_cols; ++k) {
      failures.emplace_back(error.n_elem, converged[k] ? Failure::kNone : Failure::kUnconverged);
      for (uword j = 0; j < error.n_elem; ++j) {
        if (std::abs(perturbed.steps(j, k)) > kReturned * error[j]) {
          mark(failures[k][j], Failure::kRankDeficient);
        }
      }
    }
    return failures;
  }

  // Tries the subset, and the subset without each third of its units. That shows a direction which
  // rests on one unit and is no column of its own, such as a reference level with one row.
  void probe() {
    mat counts = arma::repmat(subset_.weight, 1, kProbeParts + 1);
    vec part(subset_.units.size());
    Stream stream(stream_key(0, Purpose::kStart, kPartStream));
    for (double& number : part) number = static_cast<double>(stream.below(kProbeParts) + 1);
    part = subset_.units.for_rows(part);
    for (uword i = 0; i < part.n_elem; ++i) counts(i, static_cast<uword>(part[i])) = 0;

    const std::vector<Failures> lost = undetermined(counts);
    for (uword j = 0; j < failures_.size(); ++j) {
      mark(failures_[j], lost.front()[j]);
      if (failures_[j] != Failure::kNone) continue;
      if (support_[j].rows[Support::kAny].size() <= kSafeSupport) continue;
      fragile_ = fragile_ || std::any_of(lost.begin(), lost.end(), [j](const Failures& failures) {
                   return failures[j] == Failure::kRankDeficient;
                 });
    }
  }

  const FittedRows& subset_;
  ResampleGradients gradients_;
  vec diagonal_;
  std::vector<Support> support_;
  Failures failures_;
  bool penalised_;
  bool fragile_ = false;  // so every resample is tried from a perturbation too
};

}  // namespace

std::function<ResampleFits(const mat&)> lbfgs_resampler(const FittedRows& subset) {
  return LbfgsResampler(subset);
}

}  // namespace blb
