// Registers the routines with R.
#include <R_ext/Visibility.h>

#include "routines.h"

std::vector<R_CallMethodDef>& routines() {
  static std::vector<R_CallMethodDef> listed;
  return listed;
}

// NOLINTNEXTLINE(readability-identifier-naming): R fixes the name.
extern "C" attribute_visible void R_init_blb(DllInfo* library) {
  routines().push_back({nullptr, nullptr, 0});
  R_registerRoutines(library, nullptr, routines().data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  R_forceSymbols(library, TRUE);
  register_spool_views(library);
}
