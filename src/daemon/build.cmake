wearplan_sources(sources src/daemon)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(wearplan_daemon STATIC ${sources})
target_link_libraries(wearplan_daemon PUBLIC wearplan_line PkgConfig::MOSQUITTO PkgConfig::DAEMON)

add_executable(wearpland src/daemon/main.c)
target_link_libraries(wearpland PRIVATE wearplan_daemon)
