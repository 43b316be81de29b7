find_package(doctest REQUIRED)

add_library(doctest_main OBJECT doctest_main.cpp)
target_link_libraries(doctest_main PUBLIC doctest::doctest)

function(blb_add_suite name label library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE doctest_main ${library} Threads::Threads ${CMAKE_DL_LIBS})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${BLB_UNITY_BUILD})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 600)
  # The tests' own products would run on OpenBLAS's threads, whose spin locks ThreadSanitizer
  # cannot see.
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endfunction()

# Optimising the tests themselves would take longer than it saves.
if(NOT BLB_SANITIZE)
  target_compile_options(doctest_main PUBLIC -O0)
endif()

file(GLOB core_tests CONFIGURE_DEPENDS core/*.cpp)
blb_add_suite(core-tests core blb_core ${core_tests})

file(GLOB abi_tests CONFIGURE_DEPENDS abi/*.cpp)
blb_add_suite(abi-tests abi blb ${abi_tests})
target_compile_definitions(abi-tests PRIVATE "BLB_FIXTURES=\"${CMAKE_CURRENT_SOURCE_DIR}/fixtures\"")

# ThreadSanitizer does not let a program replace operator new.
if(NOT BLB_SANITIZE STREQUAL "thread")
  blb_add_suite(allocation-tests abi blb abi/allocation/failures.cpp abi/allocation/failing_heap.cpp)
  set_target_properties(allocation-tests PROPERTIES UNITY_BUILD OFF)
endif()

add_library(c99_header OBJECT abi/header.c)
target_link_libraries(c99_header PRIVATE blb)
target_compile_options(c99_header PRIVATE -Werror -pedantic-errors -Wstrict-prototypes)

# Only the C++ driver links all of the sanitizer runtime that the library needs.
if(BLB_SANITIZE)
  set_target_properties(linked loaded PROPERTIES LINKER_LANGUAGE CXX)
endif()

set(scripts "${CMAKE_CURRENT_SOURCE_DIR}/abi")
add_test(NAME linked-example COMMAND "${scripts}/check-example" $<TARGET_FILE:linked>)
add_test(NAME loaded-example
         COMMAND "${scripts}/check-example" $<TARGET_FILE:loaded> $<TARGET_FILE:blb>)

if(NOT BLB_SANITIZE)
  add_test(NAME layers
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/core/check-layers" "${PROJECT_SOURCE_DIR}/libblb")
  add_test(NAME exports COMMAND "${scripts}/check-exports" $<TARGET_FILE:blb>)
  add_test(NAME baseline COMMAND "${scripts}/check-baseline" $<TARGET_FILE:blb>)

  add_executable(large-experiment benchmarks/large_experiment.cpp)
  target_link_libraries(large-experiment PRIVATE blb)
elseif(BLB_SANITIZE STREQUAL "address")
  add_executable(write-samples fixtures/write_samples.cpp)
  target_link_libraries(write-samples PRIVATE blb)

  # Counting branches in the kernels would slow the other tests and guide the fuzzer nowhere.
  set(coverage -fsanitize-coverage=inline-8bit-counters,pc-table)
  target_compile_options(blb_core PRIVATE ${coverage})
  target_compile_options(blb PRIVATE ${coverage})
  set_property(SOURCE ${kernel_sources} DIRECTORY "${PROJECT_SOURCE_DIR}" APPEND PROPERTY
               COMPILE_OPTIONS -fno-sanitize-coverage=inline-8bit-counters,pc-table)

  add_executable(fuzz-deserialize fuzz/deserialize.cpp ../libblb/support/archive.cpp)
  target_include_directories(fuzz-deserialize PRIVATE ../libblb)
  target_link_libraries(fuzz-deserialize PRIVATE blb blb_dependencies -fsanitize=fuzzer)
  add_test(NAME fuzz COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/fuzz/run" "${CMAKE_CURRENT_BINARY_DIR}"
                             -seed=1 -max_total_time=20)
endif()
