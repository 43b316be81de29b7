// The faster routes to the same answer. Tests and benchmarks turn them off, to show that they
// change nothing and that they pay. Users have no need to.
#pragma once

#include <bitset>
#include <cstdint>
#include <functional>
#include <string>

namespace blb {

enum class Shortcut : uint8_t {
  kGramRank,              // the rank from X'X, not from a QR decomposition
  kAliasCheck,            // a pass that confirms aliased columns, in place of that decomposition
  kNormalEquations,       // a linear model from the sums of the first pass
  kPilot,                 // a start from the fit to a subset
  kBorrowedHessian,       // first steps by the Hessian of other rows
  kPredictedConvergence,  // no Hessian, or no step, where it is predicted not to be needed
  kExtrapolation,         // longer steps on an exponential tail
  kRateStart,             // a null model with an offset starts from the overall rate
  kAutomaticLbfgs,        // in place of Newton's method, for very many columns
  kChord,                 // resamples share the subset's Hessian
  kLeverageRows,          // even where some rows need a Hessian of their own
  kSinglePrecision,       // for the changes in their gradients
  kClusterSums,           // in place of the rows of large clusters
  kLinearTerm,            // of a resample alone, where a few refits show that it is enough
};
constexpr size_t kShortcuts = static_cast<size_t>(Shortcut::kLinearTerm) + 1;

struct Shortcuts {
  std::bitset<kShortcuts> off;
  std::function<void(Shortcut)> observer;  // called, on any thread, when one is taken

  bool allow(Shortcut shortcut) const { return !off[static_cast<size_t>(shortcut)]; }
  // To be asked last, once the shortcut is known to apply.
  bool take(Shortcut shortcut) const {
    if (allow(shortcut) && observer) observer(shortcut);
    return allow(shortcut);
  }
};

// `names` is "all", or names with commas between them. Throws if one is unknown.
std::bitset<kShortcuts> shortcuts_named(const std::string& names);

}  // namespace blb
