#include "support/shortcuts.h"

#include <algorithm>
#include <array>

#include "support/error.h"

namespace blb {
namespace {

constexpr std::array<const char*, kShortcuts> kShortcutNames{
    "gram-rank",     "alias-check",      "normal-equations",
    "pilot",         "borrowed-hessian", "predicted-convergence",
    "extrapolation", "rate-start",       "automatic-lbfgs",
    "chord",         "leverage-rows",    "single-precision",
    "cluster-sums",  "linear-term"};

}  // namespace

std::bitset<kShortcuts> shortcuts_named(const std::string& names) {
  std::bitset<kShortcuts> named;
  if (names == "all") return named.set();
  std::istringstream list(names);
  for (std::string name; std::getline(list, name, ',');) {
    const auto* found = std::find(kShortcutNames.begin(), kShortcutNames.end(), name);
    if (found == kShortcutNames.end())
      fail(Fault::kArgument, "there is no shortcut named '", name, "'");
    named.set(found - kShortcutNames.begin());
  }
  return named;
}

}  // namespace blb
