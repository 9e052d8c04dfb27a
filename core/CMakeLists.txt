file(GLOB sources CONFIGURE_DEPENDS *.c geometry/*.c checks/*.c formats/*.c formats/*.cpp report/*.c)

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
