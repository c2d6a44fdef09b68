# The Zephyr module: it builds the sealed library with ffi/firmware, and links it into the application.
if(NOT CONFIG_MFTREE)
    return()
endif()

# Code for the Cortex-M0 runs on every Cortex-M, and passes floats as all do that lack the hard-float ABI.
if(CONFIG_CPU_CORTEX_M AND CONFIG_FP_HARDABI)
    set(target cortex-m4f)
elseif(CONFIG_CPU_CORTEX_M)
    set(target cortex-m0)
elseif(CONFIG_RISCV_ISA_EXT_M AND CONFIG_RISCV_ISA_EXT_C AND NOT CONFIG_FLOAT_HARD)
    set(target rv32imac)
else()
    message(FATAL_ERROR "mftree needs a Cortex-M, or an RV32IMAC with the soft-float ABI")
endif()

set(features)
foreach(feature track safe lean paper)
    string(TOUPPER ${feature} option)
    if(CONFIG_MFTREE_${option})
        list(APPEND features ${feature})
    endif()
endforeach()
if(NOT features)
    message(FATAL_ERROR "mftree needs a strategy, such as CONFIG_MFTREE_TRACK")
endif()
if(CONFIG_MFTREE_EXTRAS)
    list(APPEND features extras)
endif()

get_filename_component(root "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
set(output "${CMAKE_CURRENT_BINARY_DIR}/cargo")
string(JOIN - build ${target} ${features})
set(library "${output}/sealed/${build}/libmftree.a")
string(REGEX REPLACE "objcopy$" "" tools "${CMAKE_OBJCOPY}")
add_custom_target(mftree_cargo
    COMMAND ${CMAKE_COMMAND} -E env "CARGO_TARGET_DIR=${output}" "TOOL_PREFIX=${tools}"
        "${root}/ffi/firmware" ${target} ${features}
    BYPRODUCTS "${library}" VERBATIM)

zephyr_library_import(mftree "${library}")
add_dependencies(mftree mftree_cargo)
zephyr_include_directories("${root}/include")
zephyr_compile_definitions(MFT_BARE_METAL)
