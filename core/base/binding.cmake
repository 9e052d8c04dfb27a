# Writes bound_<name>.h and .c for a library that is bound at run time; see binding.h. `list` is a file of its functions,
# and the other arguments are the files to try. The C file is appended to the list `sources`.
function(bind_library name stem list)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${list})
    file(READ ${list} text)
    string(REGEX REPLACE "#[^\n]*" "" text "${text}")
    string(REGEX MATCHALL "[A-Za-z0-9_]+" functions "${text}")
    string(TOUPPER ${name} title)
    set(count 0)
    foreach(function ${functions})
        string(APPEND macros "#define ${function} V3D_BOUND(v3d_${name}, ${function}, ${count})\n")
        math(EXPR count "${count} + 1")
    endforeach()
    list(JOIN functions "\", \"" names)
    list(JOIN ARGN "\", \"" files)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/bound/bound_${name}.h CONTENT
         "#pragma once\n#include \"base/binding.h\"\nextern v3d_binding v3d_${name};\n${macros}")
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/bound/bound_${name}.c CONTENT "#include \"bound_${name}.h\"
static _Atomic(v3d_function) functions[${count}];
static const char *const files[] = {\"${files}\", NULL}, *const names[] = {\"${names}\"};
v3d_binding v3d_${name} = {\"${title}\", \"${stem}\", files, names, functions, ${count}};\n")
    set(sources ${sources} ${PROJECT_BINARY_DIR}/bound/bound_${name}.c PARENT_SCOPE)
endfunction()

# Sets <name>_files to the library that the build has found, if it is for this system, and then the given names.
function(files_to_try name found)
    get_filename_component(found "${found}" REALPATH)
    if(CMAKE_CROSSCOMPILING)
        set(found "")
    endif()
    set(${name}_files ${found} ${ARGN} PARENT_SCOPE)
endfunction()
