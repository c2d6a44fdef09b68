# Makes the static library: the file `archive`, built by the target mftree_archive.

find_program(MFTREE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
    NO_CMAKE_FIND_ROOT_PATH)
if(NOT MFTREE_CARGO)
    message(FATAL_ERROR "mftree is built with Cargo, which was not found. Install Rust from https://rustup.rs, "
        "set MFTREE_CARGO to cargo's path, or use mftree's tarball, which needs no Rust.")
endif()
if(CMAKE_CROSSCOMPILING AND NOT MFTREE_RUST_TARGET)
    set(MFTREE_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING "The Rust target triple" FORCE)
endif()
if(CMAKE_CROSSCOMPILING AND NOT MFTREE_RUST_TARGET)
    message(FATAL_ERROR "To cross-compile mftree, set MFTREE_RUST_TARGET to the Rust target, "
        "such as aarch64-unknown-linux-gnu.")
endif()

set(cargo_folder "${PROJECT_BINARY_DIR}/cargo")
if(MFTREE_CARGO_TARGET_DIR)
    get_filename_component(cargo_folder "${MFTREE_CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
# The target is always named. Otherwise Cargo takes one from its environment or its config, and builds elsewhere.
set(rust_target "${MFTREE_RUST_TARGET}")
if(NOT rust_target)
    execute_process(COMMAND "${MFTREE_CARGO}" -vV OUTPUT_VARIABLE about_cargo WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
    if(NOT about_cargo MATCHES "host: ([^\r\n]+)")
        message(FATAL_ERROR "${MFTREE_CARGO} -vV did not name its host. Is a Rust toolchain installed?")
    endif()
    set(rust_target "${CMAKE_MATCH_1}")
endif()
set(cargo_options --locked --profile ${MFTREE_CARGO_PROFILE} --target ${rust_target} --target-dir "${cargo_folder}")
string(APPEND cargo_folder "/${rust_target}")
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

# Sets MFTREE_SEAL_<VARIABLE> to a GNU tool for the target, by asking the C compiler. CMake's own choice may be gold,
# lld or LLVM's tools, which lack options that sealing needs.
function(mftree_find_binutil variable)
    separate_arguments(flags NATIVE_COMMAND "${CMAKE_C_COMPILER_ARG1} ${CMAKE_C_FLAGS}")
    list(FILTER flags EXCLUDE REGEX "^-fuse-ld=")
    if(CMAKE_C_COMPILER_TARGET AND CMAKE_C_COMPILE_OPTIONS_TARGET)
        list(APPEND flags "${CMAKE_C_COMPILE_OPTIONS_TARGET}${CMAKE_C_COMPILER_TARGET}")
    endif()
    foreach(name IN LISTS ARGN)
        execute_process(COMMAND "${CMAKE_C_COMPILER}" ${flags} -print-prog-name=${name}
            OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
        get_filename_component(beside "${CMAKE_C_COMPILER}" DIRECTORY)
        if(IS_ABSOLUTE "${path}" AND EXISTS "${path}")
            set(MFTREE_SEAL_${variable} "${path}" CACHE FILEPATH "A GNU tool that seals the archive")
        else()
            find_program(MFTREE_SEAL_${variable} NAMES ${_CMAKE_TOOLCHAIN_PREFIX}${name} ${name} HINTS "${beside}"
                NO_CMAKE_FIND_ROOT_PATH)
        endif()
        if(MFTREE_SEAL_${variable})
            return()
        endif()
        unset(MFTREE_SEAL_${variable} CACHE)
    endforeach()
    message(FATAL_ERROR "mftree needs GNU ${ARGV1} for the target. Install binutils, or set MFTREE_SEAL_${variable}.")
endfunction()

set(seal "${CMAKE_COMMAND}" -E copy)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    mftree_find_binutil(LD ld.bfd ld)
    mftree_find_binutil(OBJCOPY objcopy)
    mftree_find_binutil(READELF readelf)
    mftree_find_binutil(AR ar)
    set(seal "${CMAKE_COMMAND}" -E env "LD=${MFTREE_SEAL_LD}" "OBJCOPY=${MFTREE_SEAL_OBJCOPY}"
        "READELF=${MFTREE_SEAL_READELF}" "AR=${MFTREE_SEAL_AR}" sh "${PROJECT_SOURCE_DIR}/ffi/seal")
endif()
add_custom_command(OUTPUT "${archive}"
    COMMAND ${seal} "${raw_archive}" "${archive}"
    DEPENDS "${raw_archive}" "${PROJECT_SOURCE_DIR}/ffi/seal"
    VERBATIM)
add_custom_target(mftree_archive ALL DEPENDS "${archive}")
add_dependencies(mftree_archive mftree_cargo)
