// Every instruction set's likelihood against scalar formulas in extended precision.
#include <doctest/doctest.h>

#include <string>

#include "kernels/kernels.h"
#include "random.h"

using namespace blb;

namespace {

using Exact = long double;

Exact scalar_mean(Link link, Exact eta) {
  switch (link) {
    case Link::kLog:
      return std::exp(eta);
    case Link::kLogit:
      return 1 / (1 + std::exp(-eta));
    case Link::kProbit:
      return std::erfc(-eta / std::sqrt(2.0L)) / 2;
    case Link::kCauchit:
      return std::atan2(1.0L, -eta) / std::acos(-1.0L);
    case Link::kCloglog:
      return -std::expm1(-std::exp(eta));
    case Link::kSqrt:
      return eta * eta;
    case Link::kInverse:
      return 1 / eta;
    case Link::kInverseSquare:
      return 1 / std::sqrt(eta);
    default:
      return eta;
  }
}

Exact scalar_deviance(const Likelihood& model, Exact y, Exact eta) {
  const Exact mu = scalar_mean(model.link, eta);
  const auto term = [](Exact a, Exact b) { return a > 0 ? a * std::log(a / b) : 0; };
  switch (model.variance) {
    case Variance::kBinomial:
      return 2 * (term(y, mu) + term(1 - y, 1 - mu));
    case Variance::kMean:
      return 2 * (term(y, mu) - y + mu);
    case Variance::kSquare:
      return 2 * (y / mu - 1 - std::log(y / mu));
    case Variance::kCube:
      return (y - mu) * (y - mu) / (y * mu * mu);
    case Variance::kNegativeBinomial:
      return 2 * (term(y, mu) - term(y + model.theta, mu + model.theta));
    default:
      return (y - mu) * (y - mu);
  }
}

// Derivatives are differences of the deviance, so they share no formula with the kernels.
constexpr Exact kDifference = 1e-5L;

double scalar_score(const Likelihood& model, Exact y, Exact eta) {
  const Exact fall =
      scalar_deviance(model, y, eta - kDifference) - scalar_deviance(model, y, eta + kDifference);
  return static_cast<double>(fall / (4 * kDifference));
}

double scalar_curvature(const Likelihood& model, Exact y, Exact eta) {
  const Exact bend = scalar_deviance(model, y, eta - kDifference) -
                     2 * scalar_deviance(model, y, eta) +
                     scalar_deviance(model, y, eta + kDifference);
  return static_cast<double>(bend / (2 * kDifference * kDifference));
}

struct LikelihoodCase {
  Likelihood model;
  double lowest_eta;
  double highest_eta;
};

std::vector<LikelihoodCase> likelihood_cases() {
  std::vector<LikelihoodCase> cases{{{Variance::kBinomial, Link::kLog}, -4, -1.2},
                                    {{Variance::kConstant, Link::kIdentity}, -9, 9}};
  for (const Link link : {Link::kLogit, Link::kProbit, Link::kCauchit, Link::kCloglog}) {
    cases.push_back({{Variance::kBinomial, link}, -3, 1.2});
  }
  for (const Variance variance : {Variance::kConstant, Variance::kMean, Variance::kSquare,
                                  Variance::kCube, Variance::kNegativeBinomial}) {
    for (const Link link :
         {Link::kIdentity, Link::kLog, Link::kSqrt, Link::kInverse, Link::kInverseSquare}) {
      cases.push_back({{variance, link, 2.5}, 1.5, 3});
    }
  }
  return cases;
}

struct EvaluatedRows {
  EvaluatedRows(const Kernels& kernel, const Likelihood& model, std::vector<double> responses,
                std::vector<double> weights, std::vector<double> etas)
      : y(std::move(responses)),
        weight(std::move(weights)),
        eta(std::move(etas)),
        residual(y.size()),
        score(y.size()),
        curvature(y.size()),
        fisher(y.size()),
        sums(kernel.evaluate(model, y.size(), y.data(), weight.data(), eta.data(),
                             {residual.data(), score.data(), curvature.data(), fisher.data()},
                             true)) {}

  std::vector<double> y, weight, eta, residual, score, curvature, fisher;
  RowSums sums;
};

// A prime number of rows leaves a partial vector at every width.
EvaluatedRows random_rows(const Kernels& kernel, const LikelihoodCase& test, bool whole) {
  constexpr size_t kRows = 23;
  Random random(1);
  const bool share = test.model.variance == Variance::kBinomial;
  std::vector<double> y = random.values(kRows, share ? 0 : 0.6, share ? 1 : 6);
  for (double& value : y) value = whole ? std::round(value) : value;
  std::vector<double> weight = random.values(kRows, 0.5, 3);
  weight[5] = 0;
  return {kernel, test.model, y, weight, random.values(kRows, test.lowest_eta, test.highest_eta)};
}

template <class Check>
void for_every_likelihood(const Check& check) {
  for (const Kernels* kernel : supported_kernels()) {
    for (const LikelihoodCase& test : likelihood_cases()) {
      INFO(std::string(kernel->name), " variance ", static_cast<int>(test.model.variance), " link ",
           static_cast<int>(test.model.link));
      for (const bool whole : {false, true})
        check(*kernel, test.model, random_rows(*kernel, test, whole));
    }
  }
}

doctest::Approx near(double value, double tolerance) {
  return doctest::Approx(value).epsilon(tolerance);
}

}  // namespace

TEST_CASE("row terms are the deviance and its derivatives") {
  for_every_likelihood([](const Kernels&, const Likelihood& model, const EvaluatedRows& rows) {
    Exact deviance = 0;
    for (size_t i = 0; i < rows.y.size(); ++i) {
      const double y = rows.y[i];
      const double eta = rows.eta[i];
      const double weight = rows.weight[i];
      const auto mu = static_cast<double>(scalar_mean(model.link, eta));
      CHECK(rows.residual[i] == near(y - mu, 1e-14));
      CHECK(rows.score[i] == near(weight * scalar_score(model, y, eta), 1e-8));
      CHECK(rows.curvature[i] == near(weight * scalar_curvature(model, y, eta), 1e-5));
      CHECK(rows.fisher[i] == near(weight * scalar_curvature(model, mu, eta), 1e-5));
      deviance += weight * scalar_deviance(model, y, eta);
    }
    CHECK(rows.sums.deviance == near(static_cast<double>(deviance), 1e-13));
  });
}

TEST_CASE("the inverse of a link comes with its two derivatives") {
  for_every_likelihood([](const Kernels& kernel, const Likelihood& model,
                          const EvaluatedRows& rows) {
    std::vector<double> mu = rows.eta;
    std::vector<double> slope(mu.size());
    std::vector<double> bend(mu.size());
    kernel.inverse_link(model.link, mu.size(), mu.data(), mu.data(), slope.data(), bend.data());
    for (size_t i = 0; i < mu.size(); ++i) {
      const auto at = [&](int k) { return scalar_mean(model.link, rows.eta[i] + k * kDifference); };
      CHECK(std::abs(mu[i] - at(0)) < 1e-13);
      CHECK(std::abs(slope[i] - (at(1) - at(-1)) / (2 * kDifference)) < 1e-8);
      CHECK(std::abs(bend[i] - (at(1) - 2 * at(0) + at(-1)) / (kDifference * kDifference)) < 1e-6);
    }
  });
}

TEST_CASE("changes of score are right for short steps and long ones") {
  for_every_likelihood([](const Kernels& kernel, const Likelihood& model,
                          const EvaluatedRows& rows) {
    const size_t n = rows.y.size();
    for (const double predictor_variance : {1e-3, 0.5, 1.0}) {
      Random random(2);
      const std::vector<double> steps = random.values(n, -predictor_variance, predictor_variance);
      const std::vector<double> counts = random.values(n, 0, 2);
      std::vector<double> scores = steps;
      kernel.score_changes(model, n,
                           {rows.y.data(), rows.weight.data(), rows.eta.data(),
                            rows.residual.data(), rows.score.data(), rows.fisher.data()},
                           counts.data(), scores.data());
      for (size_t i = 0; i < n; ++i) {
        const double score = scalar_score(model, rows.y[i], rows.eta[i] + steps[i]);
        CHECK(scores[i] + counts[i] * rows.score[i] ==
              near(counts[i] * rows.weight[i] * score, 1e-7));
      }
    }
  });
}

TEST_CASE("changes of score in single precision are right for short steps, and refuse long ones") {
  constexpr size_t kRows = 61;
  const std::vector<double> counts = Random(1).values(kRows, 0, 9);
  const std::vector<double> eta = Random(2).values(kRows, -4, 4);
  const std::vector<double> steps = Random(3).values(kRows, -1, 1);
  for (const Kernels* kernel : supported_kernels()) {
    for (const Link link : {Link::kLogit, Link::kLog}) {
      std::array<float, kKernelRows> damping{};
      std::array<float, kKernelRows> fisher{};
      std::array<float, kKernelRows> values{};
      for (size_t i = 0; i < kRows; ++i) {
        const auto mu = static_cast<double>(scalar_mean(link, eta[i]));
        damping[i] = static_cast<float>(link == Link::kLogit ? mu : 0);
        fisher[i] = static_cast<float>(link == Link::kLogit ? mu * (1 - mu) : mu);
        values[i] = static_cast<float>(steps[i]);
      }
      const auto change = [&] {
        return kernel->single_score_changes(kRows, damping.data(), fisher.data(), counts.data(),
                                            values.data());
      };
      REQUIRE(change());
      for (size_t i = 0; i < kRows; ++i) {
        const auto fall = scalar_mean(link, eta[i]) - scalar_mean(link, eta[i] + steps[i]);
        CHECK(std::abs(values[i] / (counts[i] * fall) - 1) < 2e-6);
      }
      for (const float bad : {1.01F, -1.01F, std::numeric_limits<float>::quiet_NaN()}) {
        values = {};
        values[kRows - 1] = bad;
        CHECK_FALSE(change());
      }
    }
  }
}

TEST_CASE("means keep their relative accuracy far into the tails") {
  for (const Kernels* kernel : supported_kernels()) {
    for (const Link link :
         {Link::kLogit, Link::kProbit, Link::kCauchit, Link::kCloglog, Link::kLog}) {
      const std::vector<double> eta = Random(3).values(kKernelRows, -35, 0);
      const EvaluatedRows rows(*kernel, {Variance::kBinomial, link}, std::vector(eta.size(), 0.0),
                               std::vector(eta.size(), 1.0), eta);
      for (size_t i = 0; i < eta.size(); ++i) {
        CHECK(static_cast<double>(-rows.residual[i] / scalar_mean(link, eta[i])) == near(1, 1e-12));
      }
    }
  }
}

TEST_CASE("a mean out of range spoils the deviance, unless its row has no weight") {
  for (const Kernels* kernel : supported_kernels()) {
    const auto deviance_with = [&](double weight) {
      return EvaluatedRows(*kernel, {Variance::kMean, Link::kIdentity}, {1, 0}, {1, weight},
                           {1, -1})
          .sums.deviance;
    };
    CHECK(std::isnan(deviance_with(1)));
    CHECK(deviance_with(0) == 0);
  }
}
