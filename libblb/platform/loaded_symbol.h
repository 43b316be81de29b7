#pragma once

namespace blb {

// A function of the BLAS that the process has loaded, or of its OpenMP runtime; null if absent.
void* loaded_symbol(const char* name);

}  // namespace blb
