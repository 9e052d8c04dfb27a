file(GLOB sources CONFIGURE_DEPENDS *.c geometry/*.c checks/*.c formats/*.c formats/*.cpp report/*.c survey/*.c
     topology/*.c)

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

find_path(VALID3D_THREE_DIR examples/js/controls/OrbitControls.js PATHS /usr/share/javascript/three REQUIRED
          DOC "The three.js package, of a release up to 147")
file(GLOB page_files CONFIGURE_DEPENDS report/page/*.html report/page/*.css report/page/*.js)
embed_texts(${page_files} ${VALID3D_THREE_DIR}/build/three.min.js ${VALID3D_THREE_DIR}/examples/js/controls/OrbitControls.js)

# The command and the plugin link all of this, and use its inner interfaces too.
add_library(valid3d_core STATIC ${sources})
target_include_directories(valid3d_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(valid3d_core PUBLIC $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE> PRIVATE GEOS_USE_ONLY_R_API)
target_link_libraries(valid3d_core PUBLIC PkgConfig::GEOS PkgConfig::GMP PkgConfig::PROJ PkgConfig::EXPAT Iconv::Iconv
                                          simdjson::simdjson Threads::Threads m)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(valid3d_core INTERFACE LINKER:--as-needed)
endif()

# libvalid3d takes only what the public header needs.
add_library(valid3d SHARED api.c)
target_link_libraries(valid3d PRIVATE valid3d_core)
target_include_directories(valid3d INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
set_target_properties(valid3d PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
