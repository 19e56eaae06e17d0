if(WEARPLAN_TESTS)
  add_executable(bench-idle-subscriber ${CMAKE_CURRENT_LIST_DIR}/idle_subscriber.c)
  target_link_libraries(bench-idle-subscriber PRIVATE PkgConfig::MOSQUITTO)
endif()
