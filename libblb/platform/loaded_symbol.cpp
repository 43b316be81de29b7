// Compiled alone, so that the macros of windows.h reach no other source.
#include "platform/loaded_symbol.h"

#if defined(_WIN32)

#include <windows.h>

#include <initializer_list>

// Windows looks a name up in one DLL at a time. Rblas.dll is often replaced by OpenBLAS.
void* blb::loaded_symbol(const char* name) {
  for (const char* file : {"Rblas.dll", "libopenblas.dll"}) {
    const HMODULE library = GetModuleHandleA(file);
    if (library != nullptr) return reinterpret_cast<void*>(GetProcAddress(library, name));
  }
  return nullptr;
}

#else

#include <dlfcn.h>

void* blb::loaded_symbol(const char* name) { return dlsym(RTLD_DEFAULT, name); }

#endif
