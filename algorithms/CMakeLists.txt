set(sources
    cli/commands.c cli/explain.c cli/main.c
    cli/common/arguments.c cli/common/inputs.c cli/common/staging.c cli/common/terminal.c
    cli/outputs/dxf_guard.c cli/outputs/embedded.c cli/outputs/lines.c cli/outputs/native.c cli/outputs/off.c
    cli/outputs/ogr.c cli/outputs/output.c cli/outputs/outputs.c cli/outputs/topology.c cli/outputs/watched_files.c
    cli/runs/check.c cli/runs/merge.c cli/runs/reports.c cli/runs/run.c cli/runs/tile.c cli/runs/tiles.c)
if(UNIX) # the server needs fork and rlimits
    pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
    list(APPEND sources serve/http.c serve/job.c serve/serve.c)
    embed_texts(${CMAKE_CURRENT_SOURCE_DIR}/serve/upload.html)
endif()
add_executable(valid3d_cli ${sources})
target_link_libraries(valid3d_cli PRIVATE valid3d_ogr $<TARGET_NAME_IF_EXISTS:PkgConfig::MICROHTTPD>)
target_include_directories(valid3d_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(valid3d_cli PROPERTIES OUTPUT_NAME valid3d)

if(GDAL_VERSION VERSION_GREATER_EQUAL 3.12)
    target_sources(ogr_VALID3D PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/gdal/check3d.cpp)
endif()

# The QGIS plugin, as a folder to install and as a zip for QGIS's "Install from ZIP".
set(plugin_files __init__.py algorithm.py between.py check.py convert.py icon.svg layers.py loading.py
                 native.py provider.py repair.py styles.py topology.py)
list(TRANSFORM plugin_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/qgis/valid3d/)
set(plugin ${PROJECT_BINARY_DIR}/qgis/valid3d)
configure_file(qgis/valid3d/metadata.txt.in metadata.txt @ONLY)
add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/valid3d-qgis.zip
                   DEPENDS ${plugin_files} ${CMAKE_CURRENT_BINARY_DIR}/metadata.txt
                   COMMAND ${CMAKE_COMMAND} -E rm -rf ${plugin}
                   COMMAND ${CMAKE_COMMAND} -E make_directory ${plugin}
                   COMMAND ${CMAKE_COMMAND} -E copy ${plugin_files} metadata.txt ${PROJECT_SOURCE_DIR}/LICENSE ${plugin}
                   COMMAND ${CMAKE_COMMAND} -E chdir ${PROJECT_BINARY_DIR}/qgis
                           ${CMAKE_COMMAND} -E tar cf ../valid3d-qgis.zip --format=zip valid3d)
add_custom_target(qgis_plugin ALL DEPENDS ${PROJECT_BINARY_DIR}/valid3d-qgis.zip)
