find_path(BLB_DOCTEST_INCLUDE_DIR doctest/doctest.h REQUIRED)

add_library(doctest_main OBJECT doctest_main.cpp)
target_include_directories(doctest_main SYSTEM PUBLIC "${BLB_DOCTEST_INCLUDE_DIR}")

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

string(TOLOWER "${CMAKE_SYSTEM_NAME}" system)
file(GLOB abi_tests CONFIGURE_DEPENDS abi/*.cpp abi/${system}/*.cpp)
blb_add_suite(abi-tests abi blb ${abi_tests})
target_compile_definitions(abi-tests PRIVATE "BLB_FIXTURES=\"${CMAKE_CURRENT_SOURCE_DIR}/fixtures\"")

# ThreadSanitizer does not let a program replace operator new.
if(NOT BLB_SANITIZE STREQUAL "thread")
  # A DLL would keep its own operator new, so on Windows the library's objects are linked in.
  blb_add_suite(allocation-tests abi $<IF:$<BOOL:${WIN32}>,blb_core,blb>
                abi/allocation/failures.cpp abi/allocation/failing_heap.cpp)
  if(WIN32)
    target_sources(allocation-tests PRIVATE $<TARGET_OBJECTS:blb>)
  endif()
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
set(check_example "${scripts}/check-example" ${CMAKE_CROSSCOMPILING_EMULATOR})
add_test(NAME linked-example COMMAND ${check_example} $<TARGET_FILE:linked>)
add_test(NAME loaded-example COMMAND ${check_example} $<TARGET_FILE:loaded> $<TARGET_FILE:blb>)

if(WIN32)
  add_test(NAME dll COMMAND "${scripts}/check-dll" $<TARGET_FILE:blb>)
  # Wine's checks of the heap are too slow for the whole suite.
  add_test(NAME heap COMMAND abi-tests "--test-case=a thread may end*")
  set_tests_properties(heap PROPERTIES ENVIRONMENT WINEDEBUG=warn+heap
                                       FAIL_REGULAR_EXPRESSION ":heap:; 0 passed")
elseif(NOT BLB_SANITIZE)
  add_test(NAME layers COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/core/check-layers")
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
  target_include_directories(fuzz-deserialize PRIVATE ../libblb ../capi/include)
  target_link_libraries(fuzz-deserialize PRIVATE blb blb_dependencies -fsanitize=fuzzer)
  add_test(NAME fuzz COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/fuzz/run" "${CMAKE_CURRENT_BINARY_DIR}"
                             -seed=1 -max_total_time=20)
endif()
