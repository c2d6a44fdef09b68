# Makes the static library: the file `archive`, built by the target mftree_archive.

find_program(MFTREE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
    NO_CMAKE_FIND_ROOT_PATH)
if(NOT MFTREE_CARGO)
    message(FATAL_ERROR "mftree is built with Cargo, which was not found. Install Rust from https://rustup.rs, "
        "set MFTREE_CARGO to cargo's path, or use mftree's tarball, which needs no Rust.")
endif()
if(CMAKE_CROSSCOMPILING AND NOT MFTREE_RUST_TARGET)
    message(FATAL_ERROR "To cross-compile mftree, set MFTREE_RUST_TARGET to the Rust target, "
        "such as aarch64-unknown-linux-gnu.")
endif()

set(cargo_folder "${PROJECT_BINARY_DIR}/cargo")
if(MFTREE_CARGO_TARGET_DIR)
    get_filename_component(cargo_folder "${MFTREE_CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
set(cargo_options --locked --profile ${MFTREE_CARGO_PROFILE} --target-dir "${cargo_folder}")
if(MFTREE_RUST_TARGET)
    list(APPEND cargo_options --target ${MFTREE_RUST_TARGET})
    string(APPEND cargo_folder "/${MFTREE_RUST_TARGET}")
endif()
# Only the archive, so that Cargo needs no linker for the target.
set(cargo_arguments rustc ${cargo_options} --package mftree-ffi --crate-type staticlib)
if(MFTREE_STRATEGIES)
    string(REPLACE ";" "," features "${MFTREE_STRATEGIES}")
    list(APPEND cargo_arguments --no-default-features --features ${features})
endif()
string(REGEX REPLACE "^dev$" debug profile_folder ${MFTREE_CARGO_PROFILE})

set(archive_name libmftree.a)
set(cargo_name libmftree.a)
if(MSVC)
    # mftree.lib is the DLL's import library.
    set(archive_name mftree_static.lib)
    set(cargo_name mftree.lib)
endif()
set(raw_archive "${PROJECT_BINARY_DIR}/unsealed/${cargo_name}")
set(archive "${PROJECT_BINARY_DIR}/${archive_name}")
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/unsealed")

# Cargo alone knows what is out of date, so it always runs. The copy keeps its time if nothing changed.
add_custom_target(mftree_cargo
    COMMAND "${MFTREE_CARGO}" ${cargo_arguments}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_folder}/${profile_folder}/${cargo_name}" "${raw_archive}"
    BYPRODUCTS "${raw_archive}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)

set(seal "${CMAKE_COMMAND}" -E copy)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    # The binutils that belong to the C compiler. Clang's own lack options that sealing needs.
    set(tools "")
    if(CMAKE_C_COMPILER_ID STREQUAL GNU)
        set(tools "LD=${CMAKE_LINKER}" "OBJCOPY=${CMAKE_OBJCOPY}" "READELF=${CMAKE_READELF}" "AR=${CMAKE_AR}")
    endif()
    set(seal "${CMAKE_COMMAND}" -E env ${tools} sh "${PROJECT_SOURCE_DIR}/ffi/seal")
endif()
add_custom_command(OUTPUT "${archive}"
    COMMAND ${seal} "${raw_archive}" "${archive}"
    DEPENDS "${raw_archive}" "${PROJECT_SOURCE_DIR}/ffi/seal"
    VERBATIM)
add_custom_target(mftree_archive ALL DEPENDS "${archive}")
add_dependencies(mftree_archive mftree_cargo)
