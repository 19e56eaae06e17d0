wearplan_sources(sources src/daemon)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(wearplan_daemon STATIC ${sources} src/base/memory.c)
target_link_libraries(wearplan_daemon PUBLIC wearplan_line PkgConfig::MOSQUITTO PkgConfig::DAEMON)
