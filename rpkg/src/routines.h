// The routines that R calls, each as C_<name>.
#ifndef BLB_R_ROUTINES_H
#define BLB_R_ROUTINES_H

#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include <vector>

std::vector<R_CallMethodDef>& routines();

template <class... Arguments>
bool add_routine(const char* name, SEXP (*function)(Arguments...)) noexcept {
  routines().push_back({name, reinterpret_cast<DL_FUNC>(function), sizeof...(Arguments)});
  return true;
}

// Starts the definition of one, and lists it for R_init_blb().
#define BLB_ROUTINE(name, arguments)                                          \
  static SEXP name arguments;                                                 \
  [[maybe_unused]] static const bool name##_added = add_routine(#name, name); \
  static SEXP name arguments

void register_spool_views(DllInfo* library);

#endif  // BLB_R_ROUTINES_H
