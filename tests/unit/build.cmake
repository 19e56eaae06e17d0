# Each FOLDER/test_NAME.c is one cmocka program. Other C files here are helpers that all may use.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
wearplan_sources(tests tests/unit)
set(helpers ${tests})
list(FILTER tests INCLUDE REGEX "/test_[^/]*\\.c$")
list(FILTER helpers EXCLUDE REGEX "/test_[^/]*\\.c$")

add_library(wearplan_testing STATIC ${helpers})
target_include_directories(wearplan_testing PUBLIC tests/unit tools)
target_compile_definitions(wearplan_testing PUBLIC WEARPLAN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(wearplan_testing PUBLIC wearplan_line PkgConfig::CMOCKA
                      $<TARGET_NAME_IF_EXISTS:wearplan_daemon> $<TARGET_NAME_IF_EXISTS:wearplan_sim>)

foreach(source ${tests})
  string(REGEX REPLACE ".*/([^/]+)/test_([^/]+)\\.c$" "test_\\1_\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE wearplan_testing)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endforeach()
