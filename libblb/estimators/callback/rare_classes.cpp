#include "estimators/callback/rare_classes.h"

namespace blb {
namespace {

// The guides with the fewest classes are crossed, in 28 pairs at most. A table with more cells
// would leave too few rows for each.
constexpr size_t kMostCrossedGuides = 8;
constexpr uword kMostCells = 512;
constexpr uword kMostJointCells = 64;

double root_of(uword count) { return std::sqrt(static_cast<double>(count)); }

}  // namespace

uword RareClasses::cells_in(const uvec& crossing) const {
  uword cells = 1;
  for (const uword guide : crossing)
    cells = std::min(cells * counts.at(guide).size(), kMostCells + 1);
  return cells;
}

RareClasses RareClasses::tallied(Totals& totals, uword numbers, uword labels) {
  RareClasses classes;
  std::vector<std::pair<uword, uword>> by_size;
  for (uword guide = 0; guide < numbers + labels; ++guide) {
    LabelSums& counts = classes.counts.emplace_back(TallyPass::classes(totals, guide, numbers));
    counts.sort();
    if (counts.size() > 1) by_size.emplace_back(counts.size(), guide);
  }
  std::sort(by_size.begin(), by_size.end());
  by_size.resize(std::min(by_size.size(), kMostCrossedGuides));
  uvec joint;
  for (size_t k = 0; k < by_size.size(); ++k) {
    const uvec more = arma::join_cols(joint, uvec{by_size[k].second});
    if (joint.n_elem == k && classes.cells_in(more) <= kMostJointCells) joint = more;
    for (size_t other = 0; other < k; ++other) {
      const uvec pair{by_size[other].second, by_size[k].second};
      if (classes.cells_in(pair) <= kMostCells) classes.crossings.push_back(pair);
    }
  }
  if (joint.n_elem > 2) classes.crossings.push_back(joint);
  uword cells = 0;
  for (const uvec& crossing : classes.crossings) cells += classes.cells_in(crossing);
  classes.cell_counts.zeros(cells);
  return classes;
}

arma::umat RareClasses::classes_of(const mat& numbers, const Block& block) const {
  arma::umat classes(block.rows(), counts.size(), arma::fill::none);
  for (uword guide = 0; guide < counts.size(); ++guide) {
    for (uword i = 0; counts[guide].size() > 0 && i < block.rows(); ++i) {
      const std::optional<uword> index = counts[guide].find(class_label(numbers, block, guide, i));
      if (!index) fail(Fault::kData, "the source changed between passes: a column has a new value");
      classes.at(i, guide) = *index;
    }
  }
  return classes;
}

arma::umat RareClasses::cells_of(const arma::umat& classes) const {
  arma::umat cells(classes.n_rows, crossings.size(), arma::fill::zeros);
  uword first = 0;
  for (uword k = 0; k < crossings.size(); ++k) {
    for (const uword guide : crossings[k]) {
      cells.col(k) = cells.col(k) * counts[guide].size() + classes.col(guide);
    }
    cells.col(k) += first;
    first += cells_in(crossings[k]);
  }
  return cells;
}

void RareClasses::spend(double budget, double usual, bool clustered) {
  const auto cost = [&](double rows) {
    double added = 0;
    const auto add_table = [&](const double* sizes, uword count) {
      const double each = rows / root_of(count);
      for (const double* size = sizes; size < sizes + count; ++size) {
        if (each > usual * *size) added += std::min(*size, each) - (clustered ? 0 : usual * *size);
      }
    };
    for (const LabelSums& classes : counts) {
      if (classes.size() > 0) add_table(classes.sums(0), classes.size());
    }
    const double* cells = cell_counts.memptr();
    for (const uvec& crossing : crossings) {
      add_table(std::exchange(cells, cells + cells_in(crossing)), cells_in(crossing));
    }
    return added;
  };
  constexpr int kHalvings = 20;
  double step = 2 * budget;
  for (int halving = 0; halving < kHalvings; ++halving, step /= 2) {
    if (cost(least_rows + step) <= budget) least_rows += step;
  }
}

void RareClasses::raise(const mat& numbers, const Block& block, vec& probabilities) const {
  const arma::umat classes = classes_of(numbers, block);
  const arma::umat cells = cells_of(classes);
  vec rarest = filled(block.rows(), kInfinity);
  const auto lower = [&](const double* sizes, const uword* index, uword count) {
    const double root = root_of(count);
    for (uword i = 0; i < rarest.n_elem; ++i)
      rarest[i] = std::min(rarest[i], root * sizes[index[i]]);
  };
  for (uword guide = 0; guide < counts.size(); ++guide) {
    if (counts[guide].size() > 0)
      lower(counts[guide].sums(0), classes.colptr(guide), counts[guide].size());
  }
  for (uword k = 0; k < crossings.size(); ++k) {
    lower(cell_counts.memptr(), cells.colptr(k), cells_in(crossings[k]));
  }
  probabilities = arma::max(probabilities, least_rows / rarest);
}

void RareClasses::validate(uword guides) const {
  require_intact(counts.size() == guides);
  for (const LabelSums& classes : counts)
    require_intact(classes.width() == 1 || classes.size() == 0);
  uword cells = 0;
  for (const uvec& crossing : crossings) {
    require_intact(arma::all(crossing < guides) && cells_in(crossing) - 1 < kMostCells);
    cells += cells_in(crossing);
  }
  require_intact(cell_counts.n_elem == cells);
}

}  // namespace blb
