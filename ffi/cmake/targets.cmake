# Makes mftree::static, mftree::shared, and mftree::mftree, which is the one that BUILD_SHARED_LIBS asks for.

set(headers
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

# What Rust's standard library needs of the system, beyond the C library.
set(bare_metal OFF)
if(MFTREE_RUST_TARGET MATCHES "-none")
    set(bare_metal ON)
    set(system_libraries "")
elseif(WIN32)
    set(system_libraries kernel32 ntdll userenv ws2_32 dbghelp)
elseif(APPLE OR ANDROID)
    set(system_libraries m)
else()
    set(system_libraries pthread m ${CMAKE_DL_LIBS})
endif()

set(installed_archive "${CMAKE_INSTALL_LIBDIR}/${archive_name}")
if(NOT IS_ABSOLUTE "${installed_archive}")
    set(installed_archive "$<INSTALL_PREFIX>/${installed_archive}")
endif()

add_library(mftree_static INTERFACE)
add_dependencies(mftree_static mftree_archive)
target_include_directories(mftree_static INTERFACE ${headers})
target_compile_definitions(mftree_static INTERFACE $<$<BOOL:${bare_metal}>:MFT_BARE_METAL>)
target_link_libraries(mftree_static INTERFACE
    "$<BUILD_INTERFACE:${archive}>" "$<INSTALL_INTERFACE:${installed_archive}>" ${system_libraries})
set(variants static)

# The C linker makes the shared library from the archive, and exports the header's functions alone.
function(mftree_add_shared_library)
    file(READ "${PROJECT_SOURCE_DIR}/include/mftree.h" header)
    string(REGEX MATCHALL "\nMFT_API[^(]+" exports "${header}")
    list(TRANSFORM exports REPLACE "^.*[^a-z0-9_]" "")

    set(folder "${PROJECT_BINARY_DIR}/shared")
    file(GENERATE OUTPUT "${folder}/anchor.c" CONTENT "#include <mftree.h>\n")
    add_library(mftree_shared SHARED "${folder}/anchor.c")
    target_link_libraries(mftree_shared PRIVATE mftree_static)
    target_include_directories(mftree_shared INTERFACE ${headers})
    target_compile_definitions(mftree_shared INTERFACE MFT_DLL)
    # The API only grows, so the soname never changes.
    set_target_properties(mftree_shared PROPERTIES OUTPUT_NAME mftree VERSION ${PROJECT_VERSION} SOVERSION 0)
    if(NOT MFTREE_INSTALL)
        set_target_properties(mftree_shared PROPERTIES EXCLUDE_FROM_ALL ON)
    endif()

    if(WIN32)
        list(JOIN exports "\n" lines)
        file(GENERATE OUTPUT "${folder}/mftree.def" CONTENT "EXPORTS\n${lines}\n")
        target_sources(mftree_shared PRIVATE "${folder}/mftree.def")
        # Otherwise the DLL needs MinGW's libgcc_s beside it.
        target_link_options(mftree_shared PRIVATE $<$<C_COMPILER_ID:GNU>:-static-libgcc>)
    elseif(APPLE)
        list(TRANSFORM exports REPLACE ".+" "LINKER:-u,_\\0,-exported_symbol,_\\0")
        target_link_options(mftree_shared PRIVATE ${exports} LINKER:-dead_strip)
    else()
        # The sealed archive is one object, whose only global symbols are the exports.
        target_link_options(mftree_shared PRIVATE LINKER:-u,mft_version,--gc-sections,--no-undefined)
    endif()
endfunction()

if(NOT bare_metal)
    mftree_add_shared_library()
    list(APPEND variants shared)
endif()

add_library(mftree INTERFACE)
add_library(mftree::mftree ALIAS mftree)
if(BUILD_SHARED_LIBS AND NOT bare_metal)
    target_link_libraries(mftree INTERFACE mftree_shared)
else()
    target_link_libraries(mftree INTERFACE mftree_static)
endif()
foreach(variant IN LISTS variants)
    add_library(mftree::${variant} ALIAS mftree_${variant})
    set_target_properties(mftree_${variant} PROPERTIES EXPORT_NAME ${variant})
endforeach()
