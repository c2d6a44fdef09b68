# Makes mftree::fortran from the sources in `folder`, in a project that has enabled Fortran. Each project compiles them
# itself, since a module file serves only the compiler that wrote it.
function(mftree_add_fortran folder)
    if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET mftree_fortran)
        return()
    endif()
    add_library(mftree_fortran STATIC EXCLUDE_FROM_ALL
        "${folder}/mftree_c.f90" "${folder}/mftree_storage.f90" "${folder}/mftree.f90")
    add_library(mftree::fortran ALIAS mftree_fortran)
    set(modules "${CMAKE_CURRENT_BINARY_DIR}/mftree_modules")
    set_target_properties(mftree_fortran PROPERTIES Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(mftree_fortran INTERFACE "$<BUILD_INTERFACE:${modules}>")
    target_link_libraries(mftree_fortran PUBLIC mftree::mftree)
endfunction()
