set(sources
    engine/check.c engine/engine.c engine/finding.c engine/fingerprint.c engine/inputs.c engine/last_pass.c
    engine/merge.c engine/opened.c engine/reports.c engine/run.c engine/site_passes.c engine/sparing.c engine/tile.c
    engine/tiles.c
    engine/files/copies.c engine/files/dxf_guard.c engine/files/staging.c engine/files/watched_files.c
    engine/job/job.c engine/job/settings.c engine/job/settling.c
    engine/sinks/dxf_faces.c engine/sinks/embedded.c engine/sinks/facets.c engine/sinks/lines.c engine/sinks/native.c
    engine/sinks/off.c engine/sinks/ogr.c engine/sinks/references.c engine/sinks/sink.c engine/sinks/sinks.c
    engine/sinks/targets.c engine/sinks/textures.c engine/sinks/topology.c
    input/blobs.c input/dataset.c input/earlier.c input/esri.c input/families.c input/groups.c input/handle.c
    input/keys.c input/ogr_source.c input/pass.c input/shapes.c input/site.c input/store.c input/systems.c input/wkt.c
    input/backing/files.c input/backing/tables.c input/backing/vrt.c
    input/esri/bytes.c input/esri/faces.c input/esri/geodatabase.c input/esri/layers.c input/esri/records.c
    input/files/csv.c input/files/disk.c input/files/folders.c input/files/servers.c input/files/sniffing.c
    input/files/streams.c input/files/vrt.c input/files/watch.c
    input/gdal/bound.c input/gdal/statements.c
    input/losses/audit.c input/losses/csv.c input/losses/dgn.c input/losses/dxf.c input/losses/esri.c
    input/losses/flatgeobuf.c input/losses/geojson.c input/losses/gml.c input/losses/kml.c input/losses/losses.c
    input/losses/tables.c input/losses/vrt.c
    input/opening/archives.c input/opening/opening.c input/opening/preparation.c input/opening/readers.c
    input/site/heights.c input/site/lengths.c input/site/measure.c input/site/mosaic.c input/site/netcdf.c
    input/site/raster.c input/site/terrain.c input/site/text_grids.c input/site/wholeness.c
    output/damage.c output/fitting.c output/postgis.c output/tagged.c output/writers.c
    output/between/condition.c output/between/first_pass.c
    output/layers/fields.c output/layers/geometry.c output/layers/native_layer.c output/layers/ogr_layer.c
    output/layers/records.c output/layers/survey.c
    output/topology/job.c output/topology/tables.c output/topology/verdicts.c)

# Each release of GDAL has its own number: 32 is 3.6.
files_to_try(gdal ${pkgcfg_lib_GDAL_gdal})
foreach(number RANGE 45 32 -1)
    if(WIN32)
        list(APPEND gdal_files libgdal-${number}.dll)
    else()
        list(APPEND gdal_files libgdal.so.${number})
    endif()
endforeach()
bind_library(gdal gdal ${CMAKE_CURRENT_SOURCE_DIR}/input/gdal/functions.txt ${gdal_files})
add_library(valid3d_ogr STATIC ${sources})
target_include_directories(valid3d_ogr PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(valid3d_ogr SYSTEM PUBLIC ${GDAL_INCLUDE_DIRS})
target_link_libraries(valid3d_ogr PUBLIC valid3d_core)
if(WIN32) # a driver fits only a GDAL from the same compiler, and those for Windows are not from MinGW
    return()
endif()

add_library(ogr_VALID3D MODULE
    driver/cache.cpp driver/connection.cpp driver/dataset.cpp driver/driver.cpp driver/error_layer.cpp driver/layer.cpp
    driver/listener.cpp driver/tagged_layer.cpp)
target_link_libraries(ogr_VALID3D PRIVATE valid3d_ogr PkgConfig::GDAL)
set_target_properties(ogr_VALID3D PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gdalplugins)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    # The loader names the first library that it misses, and under another GDAL that should be GDAL.
    target_link_options(ogr_VALID3D PRIVATE LINKER:--push-state,--no-as-needed ${GDAL_LINK_LIBRARIES} LINKER:--pop-state)
endif()
