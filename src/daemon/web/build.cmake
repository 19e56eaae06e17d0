file(GLOB page_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/*.html
     ${CMAKE_CURRENT_LIST_DIR}/page/*.css ${CMAKE_CURRENT_LIST_DIR}/page/*.js
     ${CMAKE_CURRENT_LIST_DIR}/page/*.svg)
wearplan_embed(wearplan_daemon wp_web_files ${page_files})
