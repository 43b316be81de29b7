#include "estimators/glm/family.h"

#include <array>

#include "data/checks.h"
#include "support/numeric.h"

namespace blb {
namespace {

Variance variance_of(Family family) {
  switch (family) {
    case Family::kBinomial:
    case Family::kQuasibinomial:
      return Variance::kBinomial;
    case Family::kPoisson:
    case Family::kQuasipoisson:
      return Variance::kMean;
    case Family::kGamma:
      return Variance::kSquare;
    case Family::kInverseGaussian:
      return Variance::kCube;
    case Family::kNegativeBinomial:
      return Variance::kNegativeBinomial;
    case Family::kGaussian:
      break;
  }
  return Variance::kConstant;
}

// The default comes first.
std::vector<Link> links_of(Family family) {
  switch (variance_of(family)) {
    case Variance::kBinomial:
      return {Link::kLogit,   Link::kProbit, Link::kCauchit,
              Link::kCloglog, Link::kLog,    Link::kIdentity};
    case Variance::kMean:
    case Variance::kNegativeBinomial:
      return {Link::kLog, Link::kIdentity, Link::kSqrt};
    case Variance::kSquare:
      return {Link::kInverse, Link::kIdentity, Link::kLog};
    case Variance::kCube:
      return {Link::kInverseSquare, Link::kInverse, Link::kIdentity, Link::kLog};
    case Variance::kConstant:
      break;
  }
  return {Link::kIdentity, Link::kLog, Link::kInverse};
}

const char* family_name(Family family) {
  constexpr std::array<const char*, 8> kNames{"gaussian",     "binomial",         "poisson",
                                              "Gamma",        "inverse.gaussian", "quasibinomial",
                                              "quasipoisson", "negative binomial"};
  return kNames.at(static_cast<size_t>(family));
}

const char* link_name(Link link) {
  constexpr std::array<const char*, 9> kNames{"identity", "log",  "logit",   "probit", "cauchit",
                                              "cloglog",  "sqrt", "inverse", "1/mu^2"};
  return kNames.at(static_cast<size_t>(link));
}

}  // namespace

Link default_link(Family family) { return links_of(family).front(); }

std::string model_name(const GlmSpec& spec) {
  return text("the ", family_name(spec.family), " family with the ", link_name(spec.link), " link");
}

void require_supported(Family family, Link link) {
  require_intact(family <= Family::kNegativeBinomial && link <= Link::kInverseSquare);
  const std::vector<Link> links = links_of(family);
  if (std::find(links.begin(), links.end(), link) == links.end()) {
    fail(Fault::kArgument, "the ", family_name(family), " family does not take the ",
         link_name(link), " link");
  }
}

void validate_spec(const GlmSpec& spec) {
  require_intact(spec.solver <= Solver::kLbfgs);
  require_supported(spec.family, spec.link);
}

Likelihood likelihood_of(const GlmSpec& spec) {
  return {variance_of(spec.family), spec.link, spec.theta.value_or(kNaN)};
}

bool is_linear(const GlmSpec& spec) {
  return spec.family == Family::kGaussian && spec.link == Link::kIdentity;
}

bool is_bounded(const GlmSpec& spec) {
  const Variance variance = variance_of(spec.family);
  return variance == Variance::kBinomial || variance == Variance::kMean ||
         variance == Variance::kNegativeBinomial;
}

bool can_diverge(const GlmSpec& spec) {
  return is_bounded(spec) || (spec.family == Family::kGaussian && spec.link == Link::kLog);
}

bool is_power_link(Link link) { return link == Link::kIdentity || link >= Link::kSqrt; }

void check_response(const GlmSpec& spec, const ScannedBlock& scanned) {
  const auto check = [&](const char* rule, const auto& allowed) {
    const vec& y = scanned.block.response;
    if (std::all_of(y.begin(), y.end(), allowed)) return;
    check_values(y, "the response", scanned.schema.name(Role::kResponse), scanned.first_row,
                 text("the ", family_name(spec.family), " family ", rule).c_str(), allowed);
  };
  if (variance_of(spec.family) == Variance::kBinomial) {
    check("needs values from 0 to 1", [](double y) { return y >= 0 && y <= 1; });
  } else if (is_bounded(spec)) {
    check("allows no negative values", [](double y) { return y >= 0; });
  } else if (spec.family != Family::kGaussian) {
    check("needs positive values", [](double y) { return y > 0; });
  }
}

Notice fractional_counts(const Schema& schema) {
  return {BLB_CAUSE_FRACTIONAL_COUNTS,
          text("The response '", schema.name(Role::kResponse),
               "' does not give whole counts. The estimates and standard errors hold, but the "
               "likelihood and AIC do not: a quasi family suits such data."),
          {}};
}

double link_function(Link link, double mu) {
  switch (link) {
    case Link::kLog:
      return std::log(mu);
    case Link::kLogit:
      return std::log(mu / (1 - mu));
    case Link::kProbit:
      return normal_quantile(mu);
    case Link::kCauchit:
      return std::tan(kPi * (mu - 0.5));
    case Link::kCloglog:
      return std::log(-std::log1p(-mu));
    case Link::kSqrt:
      return std::sqrt(mu);
    case Link::kInverse:
      return 1 / mu;
    case Link::kInverseSquare:
      return 1 / (mu * mu);
    case Link::kIdentity:
      break;
  }
  return mu;
}

double starting_mean(const GlmSpec& spec, double y, double weight, double mean) {
  switch (variance_of(spec.family)) {
    case Variance::kBinomial:
      return (weight * y + 0.5) / (weight + 1);
    case Variance::kMean:
      return y + 0.1;
    case Variance::kNegativeBinomial:
      return y > 0 ? y : 1.0 / 6;
    default:
      const bool outside =
          (spec.link == Link::kLog && y <= 0) || (spec.link == Link::kInverse && y == 0);
      return outside ? std::abs(mean) : y;
  }
}

}  // namespace blb
