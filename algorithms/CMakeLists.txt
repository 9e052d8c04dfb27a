file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(valid3d_cli ${sources})
target_link_libraries(valid3d_cli PRIVATE valid3d_ogr)
set_target_properties(valid3d_cli PROPERTIES OUTPUT_NAME valid3d)
