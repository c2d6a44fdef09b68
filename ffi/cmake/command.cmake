# Builds the command and its shell completions, and installs them.

set(command "${PROJECT_BINARY_DIR}/bin/mftree${CMAKE_EXECUTABLE_SUFFIX}")
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/bin" "${PROJECT_BINARY_DIR}/completions")
add_custom_target(mftree_command ALL
    COMMAND "${MFTREE_CARGO}" build ${cargo_options} --package mftree --bin mftree --features cli
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different
        "${cargo_folder}/${profile_folder}/mftree${CMAKE_EXECUTABLE_SUFFIX}" "${command}"
    BYPRODUCTS "${command}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
if(MFTREE_INSTALL)
    install(PROGRAMS "${command}" TYPE BIN)
endif()

# The command prints its own completions. `path` is where the shell looks for them, under share/.
function(mftree_add_completions shell path)
    set(script "${PROJECT_BINARY_DIR}/completions/${shell}")
    add_custom_command(TARGET mftree_command POST_BUILD
        COMMAND "${command}" completions ${shell} > "${script}" VERBATIM)
    if(MFTREE_INSTALL)
        get_filename_component(folder "${path}" DIRECTORY)
        get_filename_component(name "${path}" NAME)
        install(FILES "${script}" DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/${folder}" RENAME "${name}")
    endif()
endfunction()

if(NOT CMAKE_CROSSCOMPILING)
    mftree_add_completions(bash bash-completion/completions/mftree)
    mftree_add_completions(zsh zsh/site-functions/_mftree)
    mftree_add_completions(fish fish/vendor_completions.d/mftree.fish)
endif()
