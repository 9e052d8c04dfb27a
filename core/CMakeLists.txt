set(sources
    base/arena.c base/binding.c base/heap.c base/keys.c base/names.c base/paths.c base/secrets.c base/text.c
    crs/axes.c crs/crs.c crs/names.c crs/units.c
    formats/code_page.c formats/input.c formats/layout.c formats/tags.c formats/writer.c
    formats/cityjson/feature.c formats/cityjson/header.c formats/cityjson/meanings.c formats/cityjson/objects.c
    formats/cityjson/page.c formats/cityjson/reader.c formats/cityjson/rewriting.c formats/cityjson/sequence.c
    formats/cityjson/writer.c
    formats/csdm/reader.c formats/csdm/tracing.c
    formats/gml/attributes.c formats/gml/features.c formats/gml/forms.c formats/gml/geometry.c formats/gml/indoor.c
    formats/gml/links.c formats/gml/meanings.c formats/gml/names.c formats/gml/objects.c formats/gml/points.c
    formats/gml/reader.c formats/gml/systems.c
    formats/gml/writer/appearances.c formats/gml/writer/edits.c formats/gml/writer/generics.c
    formats/gml/writer/members.c formats/gml/writer/polygons.c formats/gml/writer/properties.c
    formats/gml/writer/solids.c formats/gml/writer/spaces.c formats/gml/writer/writer.c
    formats/json/common.c formats/json/dialect.c formats/json/features.c formats/json/grammar.c formats/json/json.cpp
    formats/json/outline.cpp formats/json/scan.c formats/json/sequence.c formats/json/strays.c formats/json/text.c
    formats/jsonfg/prisms.c formats/jsonfg/reader.c
    formats/landxml/lines.c formats/landxml/parcels.c formats/landxml/reader.c
    formats/mesh/mesh_file.c formats/mesh/obj.c formats/mesh/off.c formats/mesh/pieces.c formats/mesh/ply.c
    formats/mesh/poly.c formats/mesh/stl.c formats/mesh/words.c
    formats/mesh/writer/changes.c formats/mesh/writer/obj.c formats/mesh/writer/off.c formats/mesh/writer/ply.c
    formats/mesh/writer/stl.c
    formats/tu3djson/reader.c
    formats/wkb/binary.c formats/wkb/text.c formats/wkb/writer.c
    formats/xml/elements.c formats/xml/encodings.c formats/xml/markup.c formats/xml/plain.c formats/xml/start.c
    formats/xml/tree.c formats/xml/xml.c
    model/codes.c model/context.c model/cores.c model/feature.c model/fix.c model/options.c model/profile.c
    model/shape.c model/source.c model/surface.c model/verdict.c
    pipeline/native.c pipeline/pipeline.c
    repair/changes.c repair/directions.c repair/drafts.c repair/loading.c repair/overlaps.c repair/publishing.c
    repair/repair.c repair/units.c
    repair/steps/chords.c repair/steps/curtains.c repair/steps/faces.c repair/steps/holes.c repair/steps/links.c
    repair/steps/moving.c repair/steps/pinches.c repair/steps/sheets.c repair/steps/shells.c repair/steps/winding.c
    report/embedded.c report/findings.c report/hints.c report/html_report.c report/json_report.c report/map.c
    report/merge.c report/notices.c report/off_file.c report/precision.c report/repairs.c report/summary.c
    report/tally.c
    topology/complex.c topology/realise.c topology/regions.c topology/structure.c topology/wings.c
    topology/build/build.c topology/build/fitting.c topology/build/solids.c topology/build/tables.c
    topology/rules/boundaries.c topology/rules/contacts.c topology/rules/faces.c topology/rules/references.c
    topology/rules/rules.c topology/rules/spaces.c topology/rules/verdicts.c)

if(WIN32)
    list(APPEND sources base/system_windows.c)
    files_to_try(geos "" libgeos_c.dll geos_c.dll)
    files_to_try(proj "" libproj_9_1.dll proj_9.dll)
else()
    list(APPEND sources base/system_posix.c)
    files_to_try(geos ${pkgcfg_lib_GEOS_geos_c} libgeos_c.so.1 libgeos_c-valid3d.so)
    files_to_try(proj ${pkgcfg_lib_PROJ_proj} libproj.so.25 libproj.so.22 libproj.so)
endif()
bind_library(geos geos_c ${CMAKE_CURRENT_SOURCE_DIR}/model/geos_functions.txt ${geos_files})
bind_library(proj proj ${CMAKE_CURRENT_SOURCE_DIR}/crs/proj_functions.txt ${proj_files})

# Appends to the list `sources` a C file for each path, which holds its text as the string v3d_<name>_<extension>.
function(embed_texts)
    foreach(path ${ARGN})
        get_filename_component(name ${path} NAME)
        string(MAKE_C_IDENTIFIER v3d_${name} name)
        string(TOLOWER ${name} name)
        set(script ${PROJECT_SOURCE_DIR}/core/report/page/embed.cmake)
        add_custom_command(OUTPUT ${name}.c DEPENDS ${path} ${script}
                           COMMAND ${CMAKE_COMMAND} -DINPUT=${path} -DNAME=${name} -DOUTPUT=${name}.c -P ${script})
        list(APPEND sources ${name}.c)
    endforeach()
    set(sources ${sources} PARENT_SCOPE)
endfunction()

find_path(VALID3D_THREE_DIR examples/js/controls/OrbitControls.js PATHS /usr/share/javascript/three NO_CMAKE_FIND_ROOT_PATH REQUIRED
          DOC "The three.js package, of a release up to 147")
set(page_files report.html report.js style.css viewer.js map.js)
list(TRANSFORM page_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/report/page/)
embed_texts(${CMAKE_CURRENT_SOURCE_DIR}/model/profiles/plateau.txt ${CMAKE_CURRENT_SOURCE_DIR}/model/profiles/simulation.txt)
embed_texts(${page_files} ${VALID3D_THREE_DIR}/build/three.min.js ${VALID3D_THREE_DIR}/examples/js/controls/OrbitControls.js)

# The command, the library and the plugin link all of this, and use its inner interfaces too.
add_library(valid3d_core STATIC ${sources})
add_subdirectory(checks)
add_subdirectory(geometry)
target_include_directories(valid3d_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(valid3d_core SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/bound ${GEOS_INCLUDE_DIRS} ${PROJ_INCLUDE_DIRS})
target_compile_definitions(valid3d_core PUBLIC $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE> PRIVATE GEOS_USE_ONLY_R_API)
target_link_libraries(valid3d_core PUBLIC PkgConfig::GMP PkgConfig::EXPAT $<TARGET_NAME_IF_EXISTS:Iconv::Iconv>
                                          simdjson::simdjson Threads::Threads m ${CMAKE_DL_LIBS})

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(valid3d_core INTERFACE LINKER:--as-needed)
endif()

# The part of the public header that is about geometry. libvalid3d adds the jobs.
add_library(valid3d_geometry OBJECT api.c)
target_link_libraries(valid3d_geometry PRIVATE valid3d_core)
