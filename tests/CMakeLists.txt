pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
# The GDAL bindings belong to the system's Python, whichever one is first on the PATH.
find_program(VALID3D_PYTHON python3 HINTS /usr/bin REQUIRED)

set(unit_tests core/test_api.c core/geometry/test_faces.c core/geometry/test_index.c core/geometry/test_joining.c
               core/geometry/test_predicates.c)
foreach(source ${unit_tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_definitions(${name} PRIVATE DATA="${PROJECT_SOURCE_DIR}/autotest_data")
    # The public header is tested as another program would use it.
    target_link_libraries(${name} PRIVATE PkgConfig::CMOCKA PkgConfig::GEOS m Threads::Threads
                          $<IF:$<STREQUAL:${name},test_api>,valid3d,valid3d_core>)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_test(NAME ${name} COMMAND ${name})
endforeach()

add_executable(expat_pass bench/expat_pass.c)
target_link_libraries(expat_pass PRIVATE PkgConfig::EXPAT)
set_target_properties(expat_pass PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(environment VALID3D_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1)
if(VALID3D_COVERAGE) # counters make tight loops up to so many times slower
    list(APPEND environment VALID3D_SLOWDOWN=10)
endif()
if(VALID3D_SANITIZE MATCHES thread)
    execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libtsan.so OUTPUT_VARIABLE path
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND environment VALID3D_PRELOAD=${path})
    list(APPEND environment TSAN_OPTIONS=halt_on_error=1:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/tsan.supp)
    set_tests_properties(test_api PROPERTIES ENVIRONMENT "${environment}")
elseif(VALID3D_SANITIZE MATCHES address)
    # Python and GDAL's tools load the plugin late, but the sanitizer must come first. They have leaks of their own.
    foreach(library libasan.so libstdc++.so)
        execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=${library} OUTPUT_VARIABLE path
                        OUTPUT_STRIP_TRAILING_WHITESPACE)
        string(APPEND preload "${path}:")
    endforeach()
    list(APPEND environment LD_PRELOAD=${preload} ASAN_OPTIONS=detect_leaks=0)
endif()

set(python_tests
    test_layout.py test_released.py
    algorithms/test_algorithm.py algorithms/test_command.py algorithms/test_dask.py algorithms/test_python.py
    algorithms/test_qgis.py algorithms/test_routes.py algorithms/test_safety.py algorithms/test_serve.py
    algorithms/test_sparing.py algorithms/test_tiles.py algorithms/test_val3dity_scripts.py
    core/test_axes.py core/test_crs.py core/test_fast_paths.py core/test_html.py core/test_threads.py
    core/test_topology.py
    core/checks/test_cadastre.py core/checks/test_checks.py core/checks/test_clash.py core/checks/test_contact.py
    core/checks/test_delivery.py core/checks/test_large_buildings.py core/checks/test_rounded_plans.py
    core/checks/test_terrain.py
    core/formats/test_csdm.py core/formats/test_cut_off.py core/formats/test_gml.py core/formats/test_gml_members.py
    core/formats/test_jsonfg.py core/formats/test_landxml.py core/formats/test_limits.py
    core/formats/test_nothing_lost.py core/formats/test_pieces.py core/formats/test_readers.py
    core/formats/test_recognition.py core/formats/test_tagged_cityjson.py core/formats/test_xml.py
    core/repair/test_damage.py core/repair/test_promises.py core/repair/test_surfaces.py
    core/repair/test_written_back.py
    docs/test_recipes.py docs/test_tutorial.py
    ogr_plugin/test_archives.py ogr_plugin/test_contract.py ogr_plugin/test_counts.py ogr_plugin/test_datasets.py
    ogr_plugin/test_driver.py ogr_plugin/test_edits.py ogr_plugin/test_esri.py ogr_plugin/test_groups.py
    ogr_plugin/test_layer_reports.py ogr_plugin/test_losses.py ogr_plugin/test_outputs.py
    ogr_plugin/test_second_check.py ogr_plugin/test_tables.py ogr_plugin/test_textures.py ogr_plugin/test_watch.py
    packaging/test_bundles.py packaging/test_install.py)
foreach(source ${python_tests})
    get_filename_component(name ${source} NAME_WE)
    add_test(NAME ${name} COMMAND ${VALID3D_PYTHON} -m pytest -q -rs tests/${source}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
set_tests_properties(test_dask test_html test_layout test_recipes test_tutorial PROPERTIES LABELS host)
# The longest start first, so that no core waits for one at the end.
set_tests_properties(test_bundles test_install PROPERTIES COST 1000 LABELS "host;packaging")
set_tests_properties(test_clash test_contact test_html test_limits test_readers test_topology PROPERTIES COST 500)
set_tests_properties(test_api test_threads test_serve PROPERTIES LABELS threads)
set_tests_properties(test_qgis test_routes PROPERTIES LABELS qgis)
