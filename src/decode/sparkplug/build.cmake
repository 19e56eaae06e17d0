find_program(PROTOC_C protoc-c REQUIRED)
set(generated ${WEARPLAN_GENERATED}/sparkplug/payload.pb-c)
file(MAKE_DIRECTORY ${WEARPLAN_GENERATED}/sparkplug)
add_custom_command(OUTPUT ${generated}.c ${generated}.h
                   COMMAND ${PROTOC_C} --proto_path=${CMAKE_CURRENT_LIST_DIR}
                           --c_out=${WEARPLAN_GENERATED}/sparkplug payload.proto
                   DEPENDS ${CMAKE_CURRENT_LIST_DIR}/payload.proto)
add_custom_target(wearplan_sparkplug_code DEPENDS ${generated}.c ${generated}.h)
add_dependencies(wearplan_line wearplan_sparkplug_code)
target_sources(wearplan_line PRIVATE ${generated}.c)
