# The simulated line does no I/O, so that tests and benchmarks can run it in virtual time.
file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
add_library(wearplan_sim STATIC ${sources})
target_include_directories(wearplan_sim PUBLIC ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(wearplan_sim PUBLIC wearplan_line)

wearplan_sources(sources tools/sim/program)
add_executable(wearplan-sim ${sources})
target_link_libraries(wearplan-sim PRIVATE wearplan_sim wearplan_link)
