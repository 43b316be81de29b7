#include "estimators/equations/full_root.h"

#include "sampling/stream.h"

namespace blb {
namespace {

// The rows that show whether the equations are by row: most of a small table, but never all.
constexpr double kTriedShare = 0.9;
constexpr double kManyTriedRows = 10000;
constexpr double kRoundedScore = 1e-8;  // of a column's largest
// The Jacobian is tried on a few steps of this many standard errors, and may miss by this share.
constexpr uword kTrialSteps = 3;
constexpr double kTrialStep = 0.02;
constexpr double kJacobianMiss = 0.05;
constexpr double kMostClusterTerms = 0x1p24;  // 128 MB

// About so many, last first. They ignore the run's seed, so that the estimate does too.
Subset some_rows(const Schema& schema, const Table& table, double wanted) {
  const auto all = static_cast<double>(table.rows());
  Stream stream(kTrialSteps);
  std::vector<int64_t> rows{table.rows() - 1};
  for (int64_t row = table.rows() - 2; row > 0; --row) {
    if (stream.uniform() * all < wanted) rows.push_back(row);
  }
  const uword size = rows.size();
  return {Rows(schema, table, std::move(rows)), Units::equal(size, all)};
}

class FullSolver {
 public:
  FullSolver(const Equations& equations, const Table& table, const FullData& data)
      : equations_(equations),
        data_(data),
        names_(equations.shown_names(data.schema)),
        pilot_size_(pilot_size(data.rows, names_.size())),
        all_{Rows(data.schema, table),
             Units::equal(static_cast<uword>(data.rows), static_cast<double>(data.rows))},
        some_(some_rows(
            data.schema, table,
            pilot_size_ ? static_cast<double>(*pilot_size_)
                        : std::min(kManyTriedRows, kTriedShare * static_cast<double>(data.rows)))),
        rows_(equations, all_, data.monitor),
        sample_(equations, some_, data.monitor) {
    const uword width = names_.size() * (names_.size() + 1);
    const auto clusters = static_cast<double>(data.units.units(data.rows));
    if (clusters * static_cast<double>(width) > kMostClusterTerms ||
        !data.cluster_sums_pay(width, true)) {
      return;
    }
    LabelIndex index;
    cluster_of_row_.set_size(rows_.size());
    for (uword row = 0; row < rows_.size(); ++row) {
      const int64_t label = table.clusters()[row];
      if (!index.find(label)) {
        index.add(label);
        first_rows_.push_back(static_cast<int64_t>(row));
      }
      cluster_of_row_[row] = index.find(label).value();
    }
  }

  SolvedEquations solve() {
    RootSearch search{rows_, all_.units.weight};
    search.jacobian = [this](const vec& parameters, const mat& own, const mat& directions) {
      return equations_.jacobian ? rows_.given_jacobian(parameters)
                                 : differenced(parameters, own, directions);
    };
    solved_.root = search.from(start(), solved_.scores);
    require_root();
    require_by_row();
    try_jacobian();
    if (!first_rows_.empty()) keep_clusters();
    if (!rows_.weights().is_empty()) {
      const vec each = vec(1 / rows_.weights()).replace(kInfinity, 0);
      solved_.scores.each_col() %= each;
      solved_.leverages %= each;
    }
    return std::move(solved_);
  }

 private:
  EquationRoot start() const {
    EquationRoot given;
    given.parameters = equations_.start;
    if (!pilot_size_ || !data_.shortcuts().take(Shortcut::kPilot)) return given;
    mat unused;
    const EquationRoot pilot = RootSearch{sample_, some_.units.weight}.from(given, unused);
    // A row outside the pilot may be out of range there.
    return any_failed(pilot.failures) || !rows_.scores(pilot.parameters).is_finite() ? given
                                                                                     : pilot;
  }

  mat differenced(const vec& parameters, const mat& own, const mat& directions) {
    if (first_rows_.empty()) return rows_.jacobian(parameters, own, all_.units.weight, directions);
    clusters_ = rows_.unit_terms(parameters, own, all_.units.weight, directions, cluster_of_row_,
                                 first_rows_.size());
    return arma::reshape(arma::sum(clusters_.tail_rows(directions.n_elem), 1),
                         arma::size(directions));
  }

  void keep_clusters() {
    const EquationRoot& root = solved_.root;
    if (equations_.jacobian) differenced(root.parameters, solved_.scores, root.directions());
    clusters_.head_rows(names_.size()) =
        unit_sums(solved_.scores, all_.units.weight, cluster_of_row_, first_rows_.size());
    solved_.clusters = LabelSums(clusters_.n_rows);
    for (uword k = 0; k < first_rows_.size(); ++k) {
      std::copy_n(clusters_.colptr(k), clusters_.n_rows, solved_.clusters[first_rows_[k]]);
    }
  }

  void require_root() const {
    const EquationRoot& root = solved_.root;
    const mat& scores = solved_.scores;
    const uvec lacking = arma::find_nonfinite(scores);
    if (!lacking.is_empty()) {
      fail(Fault::kData, "equation ", lacking[0] / scores.n_rows + 1, " is not finite in row ",
           lacking[0] % scores.n_rows + 1,
           " at the start. Drop rows with missing values, or choose another start");
    }
    const vec sums = arma::sum(scores, 0).t();
    const vec sizes = arma::sqrt(arma::sum(arma::square(scores), 0)).t();
    const bool is_root = arma::all(arma::abs(sums) <= kJacobianMiss * sizes);
    if (!root.converged() || (any_failed(root.failures) && !is_root)) {
      const uword worst = vec(arma::abs(sums) / sizes).replace(kNaN, 0).index_max();
      fail(Fault::kNumeric, "no root of the equations was found from the start: equation ",
           worst + 1, " still adds up to ", sums[worst], " where ", names_[worst], " = ",
           root.parameters[worst],
           ". They may have none, as when a parameter runs off to infinity, or they may jump, as "
           "a quantile's do. Otherwise try another start",
           equations_.jacobian ? ", and check the Jacobian" : "");
    }
    std::vector<uword> undetermined;
    for (uword j = 0; j < names_.size(); ++j) {
      if (root.failures[j] != Failure::kNone) undetermined.push_back(j);
    }
    if (undetermined.empty()) return;
    fail(Fault::kNumeric,
         "the Jacobian is singular at the root, so the equations do not determine ",
         list_names(names_, undetermined),
         ". Drop an equation that others make up, and its parameter. If columns are only nearly "
         "collinear, centre and scale them");
  }

  void require_by_row() const {
    const mat apart = sample_.scores(solved_.root.parameters);
    for (uword j = 0; j < apart.n_cols; ++j) {
      const double allowed = kRoundedScore * (arma::abs(solved_.scores.col(j)).max() +
                                              arma::dot(arma::abs(solved_.root.jacobian.row(j)),
                                                        arma::abs(solved_.root.parameters)) /
                                                  static_cast<double>(data_.rows));
      for (uword i = 0; i < apart.n_rows; ++i) {
        const auto row = static_cast<uword>(some_.rows.number(i));
        if (std::abs(apart(i, j) - solved_.scores(row, j)) <= allowed) continue;
        fail(Fault::kCallback, "equation ", j + 1, " gave row ", row + 1,
             " another value among other rows, but it must depend on that row and the parameters "
             "alone. Make a mean or a scale of the data a parameter, with an equation of its own");
      }
    }
  }

  // A row's share in the change of the sums over a random step is its leverage, in root mean
  // square.
  void try_jacobian() {
    const EquationRoot& root = solved_.root;
    const mat steps = kTrialStep * whitened_steps(root.covariance, root.parameters);
    const vec errors = arma::sqrt(arma::sum(arma::square(steps), 1));
    const mat to_errors = (root.inverse.each_col() / errors).t();
    vec squares(rows_.size(), arma::fill::zeros);
    Stream stream(kTrialSteps);
    for (uword k = 0; k < kTrialSteps; ++k) {
      const vec step =
          steps * vec(errors.n_elem).imbue([&] { return stream.below(2) == 0 ? 1 : -1; });
      const mat moves = (rows_.scores(root.parameters + step) - solved_.scores) * to_errors;
      squares += arma::sum(arma::square(moves), 1);
      vec moved = arma::sum(moves, 0).t();
      const auto misses = [&] {
        return !arma::all(arma::abs(moved + step / errors) <= kJacobianMiss);
      };
      if (!misses()) continue;
      // The opposite step takes off the curvature.
      moved -=
          (arma::sum(rows_.scores(root.parameters - step) - solved_.scores, 0) * to_errors).t();
      moved /= 2;
      if (!misses()) continue;
      fail(
          Fault::kNumeric,
          equations_.jacobian
              ? "the given Jacobian is not the derivative of the equations: it must have a row for "
                "each equation and a column for each parameter, summed over the rows with their "
                "weights"
              : "the equations are not smooth at their root: they jump, as a quantile's do, or are "
                "random. Give the estimate as a function of rows instead");
    }
    solved_.leverages = arma::sqrt(squares / kTrialSteps);
  }

  const Equations& equations_;
  const FullData& data_;
  std::vector<std::string> names_;
  std::optional<int64_t> pilot_size_;
  Subset all_;
  Subset some_;
  EquationRows rows_;
  EquationRows sample_;
  uvec cluster_of_row_;  // these three are empty unless clusters are summed
  std::vector<int64_t> first_rows_;
  mat clusters_;
  SolvedEquations solved_;
};

}  // namespace

SolvedEquations solve_equations(const Equations& equations, const Table& table,
                                const FullData& data) {
  return FullSolver(equations, table, data).solve();
}

}  // namespace blb
