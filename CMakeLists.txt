cmake_minimum_required(VERSION 3.18)

include(cmake/header-version.cmake)
blb_header_version("${CMAKE_CURRENT_SOURCE_DIR}/capi/include/blb.h" version)
project(blb VERSION ${version} DESCRIPTION "The Bag of Little Bootstraps" LANGUAGES C CXX)

option(BLB_BUILD_TESTS "Build the tests, the C examples and the benchmarks" OFF)
option(BLB_UNITY_BUILD "Compile many source files as one, which is much faster" ON)
option(BLB_WERROR "Treat compiler warnings as errors" OFF)
set(BLB_SANITIZE "" CACHE STRING "Instrument everything: address (with undefined) or thread")
set(BLB_SCIPY_OPENBLAS "" CACHE PATH "Link the OpenBLAS of this scipy_openblas32 folder")
set(BLB_BUNDLE_DIR "" CACHE STRING "Install only the library, and that OpenBLAS if any, in this folder")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/compiler-flags.cmake)
include(cmake/dependencies.cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS libblb/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS libblb/kernels/*.cpp)
file(GLOB capi_sources CONFIGURE_DEPENDS capi/src/*.cpp)

# Each kernel file picks its own instruction set, which must not leak into its neighbours.
set_source_files_properties(${kernel_sources} libblb/platform/loaded_symbol.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(BLB_SANITIZE)
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -O1)
  # Instrumenting the widest copy takes a minute, and the narrower ones have the same source.
  set_property(SOURCE libblb/kernels/avx512.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()

add_library(blb_core OBJECT ${core_sources})
target_include_directories(blb_core PUBLIC libblb capi/include)
target_link_libraries(blb_core PUBLIC blb_dependencies)

add_library(blb SHARED ${capi_sources})
add_library(blb::blb ALIAS blb)
target_include_directories(blb PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/capi/include>"
                                      "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(blb PRIVATE blb_core)
# Debuggers and the ABI check read the public types from this layer's debug information.
if(NOT BLB_BUNDLE_DIR)
  target_compile_options(blb PRIVATE -g)
endif()
set_target_properties(blb PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

set_target_properties(blb_core blb PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ${BLB_UNITY_BUILD})

if(WIN32)
  target_compile_definitions(blb PRIVATE "BLB_API=__declspec(dllexport)")
elseif(NOT APPLE)
  # Hidden visibility alone would still export the standard library's templates.
  set(exports "${PROJECT_SOURCE_DIR}/cmake/exports.map")
  target_link_options(blb PRIVATE "-Wl,--version-script=${exports}")
  set_target_properties(blb PROPERTIES LINK_DEPENDS "${exports}")
  # A sanitizer's runtime comes with the program, not the library.
  if(NOT BLB_SANITIZE)
    target_link_options(blb PRIVATE -Wl,--no-undefined)
  endif()
endif()

include(cmake/install.cmake)

if(BLB_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples/c)
  add_subdirectory(tests)
endif()
