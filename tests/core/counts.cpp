// The laws of the counts, against their closed forms.
#include "sampling/counts.h"

#include <doctest/doctest.h>

#include <map>

#include "largest.h"
#include "random.h"

using namespace blb;

namespace {

constexpr uword kDraws = 4000;

mat draw_many(const Units& units, CountLaw law, double block = 1,
              const Kernels& kernel = kernels()) {
  const CountSampler sampler(units, law, block, kernel);
  mat counts(units.rows(), kDraws);
  for (uword k = 0; k < kDraws; ++k) {
    sampler.draw(stream_key(1, Purpose::kCounts, 0, static_cast<int64_t>(k)), counts.colptr(k));
  }
  return counts;
}

Units weighted_units(const vec& weights) {
  return {weights, {}, {{0, weights.n_elem, arma::accu(weights)}}};
}

// Pearson's statistic as a z value (Wilson and Hilferty), with thin cells pooled.
template <class LogMass>
double misfit(const arma::rowvec& draws, const LogMass& log_mass) {
  std::map<double, double> seen;
  for (const double count : draws) ++seen[count];
  double statistic = 0;
  double cells = 0;
  auto rest_seen = static_cast<double>(draws.n_elem);
  double rest_expected = rest_seen;
  for (auto count = static_cast<int>(draws.min()); count <= draws.max(); ++count) {
    const double expected = static_cast<double>(draws.n_elem) * std::exp(log_mass(count));
    if (expected < 20) continue;
    statistic += square(seen[count] - expected) / expected;
    rest_seen -= seen[count];
    rest_expected -= expected;
    ++cells;
  }
  statistic += square(rest_seen - rest_expected) / rest_expected;
  return (std::cbrt(statistic / cells) - 1 + 2 / (9 * cells)) / std::sqrt(2 / (9 * cells));
}

double binomial_misfit(const arma::rowvec& draws, double trials, double chance) {
  return misfit(draws, [&](double k) {
    return log_gamma(trials + 1) - log_gamma(k + 1) - log_gamma(trials - k + 1) +
           k * std::log(chance) + (trials - k) * std::log1p(-chance);
  });
}

void check_multinomial_moments(const mat& counts, const vec& weights) {
  const double total = arma::accu(weights);
  CHECK(largest(arma::sum(counts, 0) - total) == 0);
  const mat expected = arma::diagmat(weights) - weights * weights.t() / total;
  const mat centred = counts.each_col() - weights;
  const vec variances = expected.diag();
  CHECK(largest(arma::mean(centred, 1) / arma::sqrt(variances / kDraws)) < kRareZ);
  const mat noise = variances * variances.t() + arma::square(expected) + arma::diagmat(variances);
  CHECK(largest((centred * centred.t() / kDraws - expected) / arma::sqrt(noise / kDraws)) < kRareZ);
}

}  // namespace

TEST_CASE("equal counts are multinomial: exact total, binomial marginals and covariance") {
  for (const double each : {1.0, 6.5, 400.0}) {
    CAPTURE(each);
    const Units units = Units::equal(18, 18 * each);
    const mat counts = draw_many(units, CountLaw::kMultinomial);
    check_multinomial_moments(counts, units.weight);
    for (const uword i : {0, 9, 17})
      CHECK(binomial_misfit(counts.row(i), 18 * each, 1.0 / 18) < kRareZ);
  }
}

TEST_CASE("unequal weights give unequal chances") {
  const vec weights = arma::join_cols(filled(10, 40), vec{14, 14, 3.5, 1.5, 1, 1});
  const mat counts = draw_many(weighted_units(weights), CountLaw::kMultinomial);
  check_multinomial_moments(counts, weights);
  for (const uword i : {0, 10, 12, 15})
    CHECK(binomial_misfit(counts.row(i), 435, weights[i] / 435) < kRareZ);
}

TEST_CASE("n may be far beyond 32 bits") {
  const Units units = Units::equal(8, 1e13);
  check_multinomial_moments(draw_many(units, CountLaw::kMultinomial), units.weight);
}

TEST_CASE("strata keep their sizes, and a cluster's rows share a count") {
  const Units units{{5, 5, 5, 2, 2}, {2, 3, 6, 7, 9}, {{0, 3, 15}, {3, 5, 4}}};
  const mat counts = draw_many(units, CountLaw::kMultinomial);
  check_multinomial_moments(counts.rows(uvec{0, 2, 3}), filled(3, 5));
  check_multinomial_moments(counts.rows(uvec{6, 7}), filled(2, 2));
  CHECK(arma::accu(counts.rows(uvec{0, 3, 3, 7}) != counts.rows(uvec{1, 4, 5, 8})) == 0);
}

TEST_CASE("Poisson counts are independent, from a table or without one") {
  for (const uword size : {3, 20}) {
    for (const double mean : {1.0, 30.0}) {
      const double total = mean * static_cast<double>(size);
      const mat counts = draw_many(Units::equal(size, total), CountLaw::kPoisson);
      CHECK(misfit(arma::vectorise(counts).t(), [&](double k) {
              return k * std::log(mean) - mean - log_gamma(k + 1);
            }) < kRareZ);
      const double ratio = arma::accu(arma::square(arma::sum(counts, 0) - total)) / kDraws / total;
      CHECK(std::abs(ratio - 1) < kRareZ * std::sqrt((2 + 1 / total) / kDraws));
    }
  }
}

TEST_CASE("block counts total n, and neighbours' are correlated as geometric blocks make them") {
  constexpr double kBlock = 4;
  const mat centred = draw_many(Units::equal(100, 1000), CountLaw::kStationary, kBlock) - 10;
  CHECK(largest(arma::sum(centred, 0)) == 0);
  // The fixed total takes the share (2 * kBlock - 1) / b from every covariance.
  const double lost = (2 * kBlock - 1) / 100;
  const arma::rowvec products = arma::mean(centred.rows(0, 98) % centred.rows(1, 99), 0) / 10;
  CHECK(std::abs(arma::mean(products) - (1 - 1 / kBlock - lost)) <
        kRareZ * arma::stddev(products) / std::sqrt(kDraws));
}

TEST_CASE("every instruction set draws the same counts") {
  const Units units = Units::equal(37, 1000);
  const mat portable = draw_many(units, CountLaw::kMultinomial, 1, portable_kernels());
  for (const Kernels* kernel : supported_kernels()) {
    CHECK(arma::accu(draw_many(units, CountLaw::kMultinomial, 1, *kernel) != portable) == 0);
  }
}

TEST_CASE("a small stratum's counts have its total, and the covariance that is unbiased") {
  // The last stratum has rows that count several observations.
  const vec weights{1, 1, 1, 1, 1, 1, 3, 1, 2};
  const Units units{weights, {}, {{0, 1, 1}, {1, 3, 2}, {3, 6, 3}, {6, 9, 6}}};
  mat expected(9, 9, arma::fill::zeros);
  for (const Units::Stratum& stratum : units.strata) {
    const arma::span own(stratum.begin, stratum.end - 1);
    const vec w = weights(own);
    expected(own, own) =
        (stratum.total * arma::diagmat(w) - w * w.t()) / std::max(1.0, stratum.total - 1);
  }
  for (const CountLaw law : {CountLaw::kRaoWu, CountLaw::kBootknife}) {
    const mat counts = draw_many(units, law);
    CHECK((largest(counts - arma::round(counts)) == 0) == (law == CountLaw::kBootknife));
    for (const Units::Stratum& stratum : units.strata) {
      const mat totals = arma::sum(counts.rows(stratum.begin, stratum.end - 1), 0);
      CHECK(largest(totals - stratum.total) < 1e-12);
    }
    const mat centred = counts.each_col() - weights;
    const vec variances = expected.diag();
    CHECK(largest(arma::mean(centred, 1) / arma::sqrt(variances / kDraws + 1e-24)) < kRareZ);
    const mat noise =
        variances * variances.t() + arma::square(expected) + arma::diagmat(variances) + 1e-24;
    CHECK(largest((centred * centred.t() / kDraws - expected) / arma::sqrt(noise / kDraws)) <
          kRareZ);
  }
}
