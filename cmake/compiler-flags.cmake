# No -march=native, so that one binary runs everywhere (the kernels are chosen at run time), and no
# -ffast-math, because NaN marks a failed resample and sums must keep their order.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

if(MSVC)
  message(FATAL_ERROR "blb's kernels need GCC or Clang. On Windows use MinGW-w64, or a wheel.")
elseif(APPLE)
  add_compile_definitions(_REENTRANT)  # declares lgamma_r
elseif(MINGW)
  add_link_options(-static)  # so that no DLL of the compiler's is needed
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC spills AVX registers with aligned moves to a stack that it cannot align (its bug 54412).
    add_compile_options(-Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
  endif()
endif()

add_compile_options(-Wall -Wextra -Wpedantic)
if(BLB_WERROR)
  add_compile_options(-Werror)
endif()

if(BLB_SANITIZE STREQUAL "address")
  # A C caller may pass any int as an enumeration, and the library must read it to refuse it.
  set(sanitizer -fsanitize=address,undefined -fno-sanitize=enum -fno-sanitize-recover=all
                "-fsanitize-ignorelist=${CMAKE_CURRENT_LIST_DIR}/sanitizer-exceptions.txt")
elseif(BLB_SANITIZE STREQUAL "thread")
  set(sanitizer -fsanitize=thread)
elseif(BLB_SANITIZE)
  message(FATAL_ERROR "BLB_SANITIZE is \"${BLB_SANITIZE}\"; it must be address or thread")
endif()

if(BLB_SANITIZE)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "BLB_SANITIZE needs Clang: set CC=clang and CXX=clang++")
  endif()
  # Optimising instrumented code takes longer than it saves, except in the kernels.
  add_compile_options(${sanitizer} -O0 -gline-tables-only -fno-omit-frame-pointer -UNDEBUG)
  add_compile_definitions(BLB_SANITIZED)
  add_link_options(${sanitizer})
else()
  # The level that R compiles the same sources at.
  add_compile_options($<$<CONFIG:Release>:-O2>)
endif()
