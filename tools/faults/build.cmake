# Loaded before a sanitizer's runtime, so it must not need one.
if(WEARPLAN_TESTS)
  add_library(wearplan_faults MODULE ${CMAKE_CURRENT_LIST_DIR}/faults.c)
  target_compile_options(wearplan_faults PRIVATE -fno-sanitize=all)
  target_link_options(wearplan_faults PRIVATE -fno-sanitize=all)
  target_link_libraries(wearplan_faults PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(wearplan_faults PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                        ${CMAKE_BINARY_DIR}/tests)
endif()
