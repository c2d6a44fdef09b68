# Builds the C library with Cargo, and offers it as mftree::mftree. At the top level it also builds the command.
# docs/install.md has the routes and options.
cmake_minimum_required(VERSION 3.16...3.25)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml include/mftree.h)
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(mftree VERSION ${version} LANGUAGES C
    DESCRIPTION "A black-box optimiser for noisy, costly objectives that have cheaper, rougher versions")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(MFTREE_INSTALL "Install the libraries, the headers and the package files" ${top_level})
set(native_top_level ${top_level})
if(CMAKE_CROSSCOMPILING OR MFTREE_RUST_TARGET)
    set(native_top_level OFF)
endif()
option(MFTREE_COMMAND "Build the mftree command" ${native_top_level})
set(MFTREE_RUST_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")
set(MFTREE_STRATEGIES "" CACHE STRING "The strategies to keep, of auto;lean;paper;safe;track. Empty: all")
set(MFTREE_CARGO_PROFILE release CACHE STRING "The Cargo profile: release, quick or firmware")
set(MFTREE_CARGO_TARGET_DIR "$ENV{CARGO_TARGET_DIR}" CACHE PATH "Where Cargo builds. Empty: in the build folder")

include(GNUInstallDirs)
include(ffi/cmake/archive.cmake)
include(ffi/cmake/targets.cmake)
include(ffi/cmake/fortran.cmake)
mftree_add_fortran("${PROJECT_SOURCE_DIR}/include")
if(MFTREE_COMMAND)
    include(ffi/cmake/command.cmake)
endif()
if(MFTREE_INSTALL)
    include(ffi/cmake/install.cmake)
endif()
