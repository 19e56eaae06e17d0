# With the tests the targets are compiled, so that they are linted and cannot rot. tools/fuzz/run
# links them, in a build of its own and with only the folders that they need.
option(WEARPLAN_FUZZ "Build wearplan-fuzz (needs clang)" OFF)
wearplan_sources(targets tools/fuzz)
if(WEARPLAN_FUZZ)
  wearplan_sources(sources src/base src/plant src/decode src/life src/quality)
  add_executable(wearplan-fuzz ${targets} ${sources} src/plan/problem.c src/study/plan_file.c
                 ${WEARPLAN_GENERATED}/sparkplug/payload.pb-c.c)
  target_compile_options(wearplan-fuzz PRIVATE -O1 -fsanitize=fuzzer)
  target_link_options(wearplan-fuzz PRIVATE -fsanitize=fuzzer)
  target_link_libraries(wearplan-fuzz PRIVATE PkgConfig::CORE PkgConfig::LINE ${CSV_LIBRARY} m)
  add_dependencies(wearplan-fuzz wearplan_sparkplug_code)
elseif(WEARPLAN_TESTS)
  add_library(wearplan_fuzz_targets OBJECT ${targets})
endif()
