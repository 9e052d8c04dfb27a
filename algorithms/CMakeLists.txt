add_library(valid3d SHARED library/job.c library/tables.c)
target_link_libraries(valid3d PRIVATE valid3d_geometry valid3d_ogr)
target_include_directories(valid3d PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(valid3d INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core>)
set_target_properties(valid3d PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 BUILD_RPATH $ORIGIN)
if(NOT VALID3D_SANITIZE AND NOT WIN32) # a function that is missing from a list of bound ones fails here
    target_link_options(valid3d PRIVATE LINKER:--no-undefined)
endif()

set(sources cli/arguments.c cli/commands.c cli/explain.c cli/main.c cli/terminal.c)
if(UNIX) # the server needs fork and rlimits
    pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
    list(APPEND sources serve/http.c serve/serve.c serve/upload.c serve/worker.c)
    embed_texts(${CMAKE_CURRENT_SOURCE_DIR}/serve/upload.html)
endif()
add_executable(valid3d_cli ${sources})
target_link_libraries(valid3d_cli PRIVATE valid3d_ogr $<TARGET_NAME_IF_EXISTS:PkgConfig::MICROHTTPD>)
target_include_directories(valid3d_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_options(valid3d_cli PRIVATE $<$<BOOL:${WIN32}>:-municode>)
set_target_properties(valid3d_cli PROPERTIES OUTPUT_NAME valid3d)

if(WIN32) # a host such as QGIS has no runtime of MinGW
    target_link_options(valid3d PRIVATE -static)
    target_link_options(valid3d_cli PRIVATE -static)
    return()
endif()

if(GDAL_VERSION VERSION_GREATER_EQUAL 3.12)
    target_sources(ogr_VALID3D PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/gdal/check3d.cpp)
endif()

# The QGIS plugin, as a folder to install and as a zip for QGIS's "Install from ZIP".
find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(plugin_files __init__.py algorithm.py between.py check.py convert.py icon.svg layers.py loading.py
                 native.py provider.py repair.py styles.py topology.py)
list(APPEND plugin_files formats.py)
set(package_files __init__.py _native.py files.py frames.py geometry.py jobs.py provider.py)
list(TRANSFORM plugin_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/qgis/toolbox/)
list(TRANSFORM package_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/python/valid3d/)
set(bundles ${PROJECT_SOURCE_DIR}/packaging/bundles.py)
add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/valid3d-qgis.zip
                   DEPENDS ${plugin_files} ${package_files} qgis/metadata.txt.in ${bundles} valid3d
                   COMMAND Python3::Interpreter ${bundles} qgis ${PROJECT_BINARY_DIR}
                           --windows ${PROJECT_BINARY_DIR}-windows/valid3d-${PROJECT_VERSION}-windows-x64)
add_custom_target(qgis_plugin ALL DEPENDS ${PROJECT_BINARY_DIR}/valid3d-qgis.zip)
