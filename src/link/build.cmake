# Reaching the broker and the control socket, for the daemon and its clients alike.
wearplan_sources(sources src/link)
add_library(wearplan_link STATIC ${sources})
target_link_libraries(wearplan_link PUBLIC libwearplan PkgConfig::MOSQUITTO)
target_link_libraries(wearplan PRIVATE wearplan_link)
target_link_libraries(wearplan_daemon PUBLIC wearplan_link)
