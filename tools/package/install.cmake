# `cmake --install`, and the Debian package that `cpack` makes of the same files.
include(GNUInstallDirs)
set(package_source ${CMAKE_CURRENT_LIST_DIR})
set(package_build ${CMAKE_BINARY_DIR}/package)
set(data_dir ${CMAKE_INSTALL_DATADIR}/wearplan)

set(programs wearplan wearplan-study wearplan-sim)
if(TARGET wearpland)
  list(APPEND programs wearpland)
endif()
install(TARGETS ${programs})

install(TARGETS libwearplan)
install(DIRECTORY include/wearplan TYPE INCLUDE)
file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${package_source}/wearplan.pc.in ${package_build}/wearplan.pc @ONLY)
install(FILES ${package_build}/wearplan.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY conf/ DESTINATION ${data_dir}/examples PATTERN state EXCLUDE)
install(DIRECTORY docs/schemas DESTINATION ${data_dir})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES ${package_source}/debian/copyright TYPE DOC)
install(FILES tools/completion/wearplan.bash RENAME wearplan
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES systemd/wearplan.sysusers RENAME wearplan.conf DESTINATION lib/sysusers.d)

# The prefix is known only when installing, as `cmake --install --prefix` may change it.
foreach(unit wearpland.service wearpland@.service)
  install(CODE "
    get_filename_component(bin \"${CMAKE_INSTALL_BINDIR}\" ABSOLUTE
                           BASE_DIR \"\${CMAKE_INSTALL_PREFIX}\")
    string(REPLACE % %% bin \"\${bin}\")
    file(READ \"${PROJECT_SOURCE_DIR}/systemd/${unit}\" text)
    if(bin MATCHES \" \")
      string(REGEX REPLACE \"=(/usr/bin/[a-z]+)\" \"=\\\"\\\\1\\\"\" text \"\${text}\")
    endif()
    string(REPLACE /usr/bin/ \"\${bin}/\" text \"\${text}\")
    file(REMOVE \"${package_build}/${unit}\")
    file(WRITE \"${package_build}/${unit}\" \"\${text}\")")
  install(FILES ${package_build}/${unit} DESTINATION lib/systemd/system)
endforeach()

# The manual pages are made from each program's --help, and from the example configuration.
function(wearplan_manual page source)
  string(REGEX MATCH "[0-9]$" section ${page})
  set(out ${package_build}/${page}.gz)
  add_custom_command(OUTPUT ${out} VERBATIM
                     COMMAND ${package_source}/manual.sh ${page} ${PROJECT_VERSION} ${source} ${out}
                     DEPENDS ${ARGN} ${package_source}/manual.sh ${package_source}/man/${page})
  add_custom_target(manual-${page} ALL DEPENDS ${out})
  install(FILES ${out} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endfunction()

if(NOT CMAKE_CROSSCOMPILING AND NOT WEARPLAN_SANITIZE)
  foreach(program ${programs})
    string(REPLACE wearpland.1 wearpland.8 page ${program}.1)
    wearplan_manual(${page} $<TARGET_FILE:${program}> ${program})
  endforeach()
  set(example ${PROJECT_SOURCE_DIR}/conf/wearplan.conf)
  wearplan_manual(wearplan.conf.5 ${example} ${example})
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The wearplan project <wearplan@localhost>")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION misc)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Reads a line's sensors from MQTT, estimates each part's remaining life, and
publishes a maintenance schedule that groups tasks to share their set-ups.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "tzdata, systemd | systemd-standalone-sysusers | systemd-sysusers")
# Installing mosquitto starts a broker, and the plant may have its own.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "mosquitto, bash-completion, ca-certificates")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(script postinst prerm postrm)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${package_source}/debian/${script})
endforeach()
include(CPack)
