cmake_minimum_required(VERSION 3.18)
project(wearplan VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Predictive-maintenance scheduler for CNC lines")

option(WEARPLAN_WERROR "Treat compiler warnings as errors" OFF)
option(WEARPLAN_TESTS "Build the tests and benchmarks (needs cmocka)" OFF)
set(WEARPLAN_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# Assertions guard against our own bugs, so they stay on in releases.
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_C_STANDARD 11)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(WEARPLAN_GENERATED ${CMAKE_BINARY_DIR}/generated)

add_compile_definitions(_GNU_SOURCE WEARPLAN_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -fstack-protector-strong)
add_link_options(-Wl,--as-needed -Wl,-z,relro,-z,now)
if(WEARPLAN_WERROR)
  add_compile_options(-Werror)
endif()
if(WEARPLAN_SANITIZE)
  add_compile_options(-fsanitize=${WEARPLAN_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WEARPLAN_SANITIZE})
endif()
include_directories(include src ${WEARPLAN_GENERATED})

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CORE REQUIRED IMPORTED_TARGET gsl inih jansson)
pkg_check_modules(LINE REQUIRED IMPORTED_TARGET sqlite3 libprotobuf-c)
pkg_check_modules(MOSQUITTO REQUIRED IMPORTED_TARGET libmosquitto)
pkg_check_modules(DAEMON REQUIRED IMPORTED_TARGET libuv libmicrohttpd libsystemd)
find_library(GLPK_LIBRARY glpk REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

include(tools/cmake/functions.cmake)

wearplan_sources(sources src/base src/life src/plan src/quality src/economics)
add_library(libwearplan STATIC ${sources})
set_target_properties(libwearplan PROPERTIES OUTPUT_NAME wearplan)
target_link_libraries(libwearplan PUBLIC PkgConfig::CORE ${GLPK_LIBRARY} ${CSV_LIBRARY} m
                      Threads::Threads)

# What the programs share beyond the public library.
wearplan_sources(sources src/plant src/decode src/engine src/store src/view)
add_library(wearplan_line STATIC ${sources})
file(GLOB migrations CONFIGURE_DEPENDS migrations/*.sql)
wearplan_embed(wearplan_line wp_migrations ${migrations})
target_link_libraries(wearplan_line PUBLIC libwearplan PkgConfig::LINE)

wearplan_verb_program(wearplan-study src/study libwearplan)
wearplan_verb_program(wearplan src/cli wearplan_line PkgConfig::MOSQUITTO)

if(WEARPLAN_TESTS)
  enable_testing()
endif()

# A folder with more to build than its C files says so in a build.cmake of its own.
file(GLOB_RECURSE folder_rules CONFIGURE_DEPENDS src/*build.cmake tools/*build.cmake)
foreach(rules ${folder_rules})
  include(${rules})
endforeach()

if(WEARPLAN_TESTS)
  include(tests/unit/build.cmake)
endif()
include(tools/package/install.cmake OPTIONAL)
