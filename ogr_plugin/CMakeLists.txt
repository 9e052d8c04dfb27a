file(GLOB c_sources CONFIGURE_DEPENDS *.c condition.cpp)
add_library(valid3d_ogr STATIC ${c_sources})
target_include_directories(valid3d_ogr PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(valid3d_ogr PUBLIC valid3d_core PkgConfig::GDAL)

add_library(ogr_VALID3D MODULE driver.cpp driver_dataset.cpp driver_layer.cpp driver_topology.cpp)
target_link_libraries(ogr_VALID3D PRIVATE valid3d_ogr)
set_target_properties(ogr_VALID3D PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gdalplugins)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    # The loader names the first library that it misses, and under another GDAL that should be GDAL.
    target_link_options(ogr_VALID3D PRIVATE LINKER:--push-state,--no-as-needed ${GDAL_LINK_LIBRARIES} LINKER:--pop-state)
endif()
