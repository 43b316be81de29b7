#include "estimators/notice.h"

#include "support/error.h"

namespace blb {

std::string list_names(const std::vector<std::string>& names, const uvec& entries) {
  constexpr uword kMostNamesListed = 30;  // a few lines of a console
  const uword shown = std::min(entries.n_elem, kMostNamesListed);
  std::string list;
  for (uword i = 0; i < shown; ++i) {
    if (i > 0) list += i + 1 == entries.n_elem ? " and " : ", ";
    list += names[entries[i]];
  }
  return shown < entries.n_elem ? text(list, " and ", entries.n_elem - shown, " more") : list;
}

}  // namespace blb
