include(CMakePackageConfigHelpers)

# GDAL looks for plugins in one folder of its own, whatever our prefix is. Before 3.8 it does not say which.
execute_process(COMMAND gdal-config --plugindir OUTPUT_VARIABLE plugin_folder RESULT_VARIABLE failed ERROR_QUIET
                OUTPUT_STRIP_TRAILING_WHITESPACE)
if(failed)
    get_filename_component(plugin_folder "${pkgcfg_lib_GDAL_gdal}" REALPATH)
    get_filename_component(plugin_folder "${plugin_folder}/../gdalplugins" ABSOLUTE)
endif()
set(VALID3D_GDAL_PLUGIN_DIR "${plugin_folder}" CACHE STRING "Where to install the GDAL plugin")

install(TARGETS valid3d_cli)
install(PROGRAMS ../algorithms/dask/valid3d_dask.py TYPE BIN RENAME valid3d-dask)
install(TARGETS valid3d EXPORT Valid3D INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS ogr_VALID3D DESTINATION ${VALID3D_GDAL_PLUGIN_DIR})
install(FILES ../core/valid3d.h TYPE INCLUDE)
install(FILES ../README.md TYPE DOC)
install(FILES ../LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ../docs TYPE DOC)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME valid3d)
install(DIRECTORY ${PROJECT_BINARY_DIR}/qgis/valid3d DESTINATION ${CMAKE_INSTALL_DATADIR}/qgis/python/plugins
        PATTERN __pycache__ EXCLUDE)

install(EXPORT Valid3D NAMESPACE Valid3D:: FILE Valid3DConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Valid3D)
write_basic_package_version_file(Valid3DConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/Valid3DConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Valid3D)

file(RELATIVE_PATH up_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
configure_file(valid3d.pc.in valid3d.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/valid3d.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    install(CODE [[if(NOT DEFINED ENV{DESTDIR})
                       execute_process(COMMAND ldconfig OUTPUT_QUIET ERROR_QUIET)
                   endif()]])
endif()

add_custom_command(OUTPUT valid3d.1 DEPENDS valid3d_cli man_page.cmake
                   COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:valid3d_cli> -DVERSION=${PROJECT_VERSION}
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/man_page.cmake)
add_custom_target(man_page ALL DEPENDS valid3d.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/valid3d.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME valid3d)
set(CPACK_PACKAGE_CONTACT "The Valid3D developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "proj-data, libgeos-c1v5 | libgeos-c1t64, libproj25") # these are bound at run time
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gdal-bin, python3-gdal")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "qgis, python3-distributed")
set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
include(CPack)
