# The workloads, each against its real library. See docs/workloads.md.
cmake_minimum_required(VERSION 3.20)
project(mftree_workloads LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
list(APPEND CMAKE_PREFIX_PATH "${PROJECT_SOURCE_DIR}/external")

# An installed mftree if there is one, or else this checkout.
find_package(mftree QUIET)
if(NOT mftree_FOUND)
  add_subdirectory(../.. mftree EXCLUDE_FROM_ALL)
endif()

add_compile_options(-Wall -Wextra -pedantic -Werror)

# Makes the target found::NAME from the library NAME and one of its headers.
function(import name header)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES lib${name} REQUIRED)
  add_library(found::${name} UNKNOWN IMPORTED)
  set_target_properties(found::${name} PROPERTIES
    IMPORTED_LOCATION "${${name}_LIBRARY}" INTERFACE_INCLUDE_DIRECTORIES "${${name}_INCLUDE_DIR}")
endfunction()

import(mujoco mujoco/mujoco.h)
import(nlopt nlopt.h)
import(svm svm.h)
import(xgboost xgboost/c_api.h)
import(z zlib.h)
find_path(FASHION_DIR train-images-idx3-ubyte.gz PATH_SUFFIXES share/datasets/fashion-mnist REQUIRED)
find_file(DIAMONDS_CSV diamonds.csv PATH_SUFFIXES share REQUIRED)

add_library(harness STATIC harness/main.cpp harness/peers.cpp harness/run.cpp harness/search.cpp)
target_include_directories(harness PUBLIC .)
target_link_libraries(harness PUBLIC mftree::mftree PRIVATE found::nlopt)

add_library(data STATIC problems/data.cpp)
target_compile_definitions(data PRIVATE FASHION_DIR="${FASHION_DIR}" DIAMONDS_CSV="${DIAMONDS_CSV}")
target_link_libraries(data PUBLIC harness PRIVATE found::z)

set(MOST_TREES 100 CACHE STRING "The upper bound of n_estimators. The paper has 400, which takes four times as long.")
add_library(boosting STATIC problems/boosting.cpp)
target_compile_definitions(boosting PRIVATE MOST_TREES=${MOST_TREES})
target_link_libraries(boosting PUBLIC data PRIVATE found::xgboost)

function(workload name)
  add_executable(${name} problems/${name}.cpp)
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

workload(arm harness found::mujoco)
target_compile_definitions(arm PRIVATE ARM_XML="${PROJECT_SOURCE_DIR}/problems/arm.xml")
workload(diamonds boosting)
workload(fashion boosting)
workload(svm data found::svm)

add_executable(report harness/report.cpp)
