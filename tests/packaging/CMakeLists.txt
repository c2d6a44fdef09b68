# A user's project. It finds mftree, or fetches it if REPOSITORY is given.
cmake_minimum_required(VERSION 3.16)
project(user C CXX Fortran)

if(REPOSITORY)
    include(FetchContent)
    FetchContent_Declare(mftree GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
    FetchContent_MakeAvailable(mftree)
else()
    find_package(mftree 0.1 REQUIRED)
endif()

add_executable(job job.c)
target_link_libraries(job PRIVATE mftree::mftree)

add_executable(job_shared job.c)
target_link_libraries(job_shared PRIVATE mftree::shared)

add_executable(first first.cpp)
target_compile_features(first PRIVATE cxx_std_17)
target_link_libraries(first PRIVATE mftree::mftree)

add_executable(job_fortran job.f90)
target_link_libraries(job_fortran PRIVATE mftree::fortran)

if(WITH_PKG_CONFIG)
    find_package(PkgConfig REQUIRED)
    foreach(package mftree mftree-static)
        pkg_check_modules(${package}-found REQUIRED IMPORTED_TARGET ${package})
        add_executable(job_${package} job.c)
        target_link_libraries(job_${package} PRIVATE PkgConfig::${package}-found)
    endforeach()
endif()
