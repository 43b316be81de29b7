#include "parts/bootstrap.h"

#include "results/running_errors.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A jackknife leaves out each unit up to the first number of them, and else each of some groups.
constexpr size_t kMostSingleUnits = 200;
constexpr uword kJackknifeGroups = 100;
// Likewise within every resample.
constexpr size_t kMostSingleInnerUnits = 50;
constexpr uword kInnerGroups = 20;
// A jackknife whose variance is this many times the bootstrap's has upset the function, as by
// moving rows to other places.
constexpr double kLargestJackknifeExcess = 10;

constexpr size_t kScaleResamples = 4;
constexpr double kLargestRelabelledMove = 0.1;  // in standard errors
constexpr double kRelabelledRounding = 1e-10;

}  // namespace

RowBootstrap::RowBootstrap(const vec& estimate, const Population& population, Evaluator& evaluator,
                           const Options& options)
    : estimate_(estimate),
      population_(population),
      evaluator_(evaluator),
      options_(options),
      fresh_identifiers_(population.clustered()),
      deviations_(0, estimate.n_elem) {
  fresh_identifiers_ = fresh_identifiers_ && ignores_identifiers();
}

Numbers RowBootstrap::drawn(size_t resample) const {
  const uint64_t key =
      stream_key(options_.seed, Purpose::kCounts, 0, static_cast<int64_t>(resample));
  return options_.block ? population_.resample_blocks(key, *options_.block)
                        : population_.resample(key, evaluator_.function().plain_strata);
}

RowSet RowBootstrap::set_of(const Numbers& units, size_t resample) const {
  RowSet set = population_.rows_of(units, fresh_identifiers_);
  set.key = stream_key(options_.seed, Purpose::kFunction, -1, static_cast<int64_t>(resample));
  return set;
}

// A year may name the clusters and be a predictor too. New values would then change the statistic.
bool RowBootstrap::ignores_identifiers() {
  const mat values = evaluator_.trials(2 + kScaleResamples, [&](size_t k) {
    RowSet set = set_of(k < 2 ? population_.shuffled(options_.seed) : drawn(k), k < 2 ? 0 : k);
    if (k == 0) set.copies.clear();
    // Unevenly, as a slope would not notice if all identifiers moved alike.
    for (size_t i = 0; k == 1 && i < set.rows.size(); ++i) {
      set.copies[i] = 1 + static_cast<int64_t>(population_.unit_of(set.rows[i]) % 3);
    }
    return set;
  });
  const vec errors = ColumnMoments(values.tail_rows(kScaleResamples)).errors().replace(kNaN, 0);
  const uvec same = arma::abs(values.row(1) - values.row(0)).t() <=
                    kLargestRelabelledMove * errors + kRelabelledRounding * arma::abs(estimate_);
  return arma::all(same(arma::find_finite(estimate_ + values.row(0).t())));
}

uvec RowBootstrap::blind_to_copies() {
  const mat with = deviations(kScaleResamples).each_row() + estimate_.t();
  const mat without = evaluator_.trials(kScaleResamples, [&](size_t k) {
    Numbers units = drawn(k);
    std::sort(units.begin(), units.end());
    units.erase(std::unique(units.begin(), units.end()), units.end());
    return set_of(units, k);
  });
  const vec errors = ColumnMoments(with).errors();
  return arma::find(errors > kRelabelledRounding * arma::abs(estimate_) &&
                    arma::sum(arma::abs(with - without), 0).t() <= kLargestRelabelledMove * errors);
}

mat RowBootstrap::deviations(uword count) {
  const uword known = deviations_.n_rows;
  if (known < count) {
    const mat values = evaluator_.resamples(
        count - known, [&](size_t k) { return set_of(drawn(known + k), known + k); });
    deviations_ = arma::join_cols(deviations_, values.each_row() - estimate_.t());
  }
  return deviations_.head_rows(count);
}

mat RowBootstrap::jackknife(size_t count, uword groups,
                            const std::function<Numbers(size_t)>& units_of) {
  const size_t units = population_.units();
  mat values = evaluator_.trials(count * groups, [&](size_t k) {
    Numbers kept = units_of(k / groups);
    for (size_t place = 0; place < units; ++place) {
      const size_t group = options_.block ? place * groups / units : place % groups;
      if (group == k % groups) kept[place] = Population::kNone;
    }
    return set_of(kept, k / groups);
  });
  // Groups cut across the strata, but a single unit is compared with those of its own.
  const size_t strata = groups == units ? population_.strata() : 1;
  for (size_t k = 0; k < count * strata; ++k) {
    const uword size = strata > 1 ? population_.stratum_size(k % strata) : groups;
    const uword first = k / strata * groups + population_.first_place(k % strata);
    auto own = values.rows(first, first + size - 1);
    own.each_row() -= ColumnMoments(own).mean.t();
    own *= -std::sqrt(1 - 1 / static_cast<double>(size));
    if (size == 1) own.zeros();
  }
  return values;
}

void RowBootstrap::add_shape(Replicates& replicates) {
  const size_t units = population_.units();
  const uword groups = units <= kMostSingleUnits ? units : kJackknifeGroups;
  const Numbers all = groups == units || options_.block
                          ? population_.in_order()
                          : population_.shuffled(stream_key(options_.seed, Purpose::kJackknife, 0));
  const mat influence = jackknife(1, groups, [&](size_t /*k*/) -> const Numbers& { return all; });
  set_shape(influence, static_cast<double>(groups), static_cast<double>(units), replicates);
  const ColumnMoments moments(replicates.deviations);
  const vec excess = arma::sum(arma::square(influence), 0).t() / arma::square(moments.errors());
  for (uword j = 0; j < excess.n_elem; ++j) {
    if (excess[j] <= kLargestJackknifeExcess) continue;
    // For a linear statistic, the resamples' own skewness gives the same.
    mat centred = replicates.deviations.col(j) - moments.mean[j];
    Replicates own;
    set_shape(centred.replace(kNaN, 0), 1, static_cast<double>(units), own);
    replicates.acceleration[j] = own.acceleration[0];
    replicates.effective_units[j] = kNaN;
  }
}

void RowBootstrap::add_studentized(Replicates& replicates) {
  const size_t units = population_.units();
  const uword groups = units <= kMostSingleInnerUnits ? units : kInnerGroups;
  const mat& deviations = replicates.deviations;
  // After the resamples come the data themselves.
  const uword count = deviations.n_rows;
  mat variances(count + 1, deviations.n_cols);
  constexpr uword kAtOnce = 100;  // which bounds the memory
  evaluator_.expect(variances.n_rows * groups);
  for (uword first = 0; first <= count; first += kAtOnce) {
    const uword size = std::min(kAtOnce, count + 1 - first);
    const mat influence = jackknife(size, groups, [&](size_t k) {
      return first + k < count ? drawn(first + k) : population_.in_order();
    });
    for (uword k = 0; k < size; ++k) {
      variances.row(first + k) =
          arma::sum(arma::square(influence.rows(k * groups, (k + 1) * groups - 1)), 0);
    }
  }
  if (groups < units) {
    replicates.studentized = studentize_by_groups(deviations, variances.head_rows(count),
                                                  static_cast<double>(groups - 1));
    return;
  }
  variances.each_row() /= arma::rowvec(variances.row(count));
  replicates.studentized = deviations / arma::sqrt(variances.head_rows(count));
  replicates.studentized(arma::find(deviations == 0)).zeros();
}

Replicates RowBootstrap::replicates(uword count) {
  Replicates found;
  found.deviations = deviations(count);
  add_shape(found);
  if (options_.studentize) add_studentized(found);
  return found;
}

}  // namespace blb
