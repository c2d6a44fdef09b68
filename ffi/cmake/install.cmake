# Installs a tree that still works after it is moved.

include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/mftree")

list(TRANSFORM variants PREPEND mftree_ OUTPUT_VARIABLE variant_targets)
install(TARGETS mftree ${variant_targets} EXPORT mftree)
install(FILES "${archive}" TYPE LIB)
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/mftree")

install(EXPORT mftree NAMESPACE mftree:: FILE mftreeTargets.cmake DESTINATION "${package_folder}")
configure_package_config_file(ffi/cmake/mftreeConfig.cmake.in mftreeConfig.cmake
    INSTALL_DESTINATION "${package_folder}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(mftreeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/mftreeConfig.cmake" "${PROJECT_BINARY_DIR}/mftreeConfigVersion.cmake"
    ffi/cmake/fortran.cmake DESTINATION "${package_folder}")

# A pkg-config file finds the tree from its own place.
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM system_libraries PREPEND -l OUTPUT_VARIABLE system_flags)
list(JOIN system_flags " " system_flags)

function(mftree_install_pkg_config name libraries)
    set(definitions "")
    if(bare_metal)
        set(definitions -DMFT_BARE_METAL)
    endif()
    configure_file(ffi/cmake/mftree.pc.in ${name}.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

# With a run path, a program finds the shared library wherever the tree is.
set(run_path " -Wl,-rpath,\${libdir}")
if(WIN32 OR bare_metal OR CMAKE_SKIP_RPATH OR CMAKE_SKIP_INSTALL_RPATH)
    set(run_path "")
endif()
mftree_install_pkg_config(mftree "-L\${libdir}${run_path} -lmftree")
# The archive has a second name, for which -l cannot find the shared library. A path would not do: CMake's
# pkg_check_modules puts it before the program's objects.
if(NOT MSVC)
    install(FILES "${archive}" TYPE LIB RENAME libmftree_static.a)
endif()
mftree_install_pkg_config(mftree-static "-L\${libdir} -lmftree_static ${system_flags}")
