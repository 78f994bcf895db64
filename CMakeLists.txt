cmake_minimum_required(VERSION 3.18)
project(runcut LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(RUNCUT_SANITIZERS "" CACHE STRING "What to give -fsanitize, such as thread or address,undefined")

# Builds all the C++ under a folder of the package into the extension module `_native` in that folder.
function(add_native_module folder)
  string(REPLACE "/" "_" target ${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${folder}/*.cpp)
  nanobind_add_module(${target} NOMINSIZE ${sources})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${folder})
  target_include_directories(${target} PRIVATE src/${folder} src/runcut/kernels)
  target_link_libraries(${target} PRIVATE Threads::Threads)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <cmath> <map> <memory> <mutex> <numeric>
                            <optional> <set> <span> <tuple> <unordered_map> <vector>)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -Wall -Wextra)
  endif()
  if(RUNCUT_SANITIZERS)
    set(sanitizers -fsanitize=${RUNCUT_SANITIZERS})
    target_compile_options(${target} PRIVATE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE ${sanitizers})
  endif()
  install(TARGETS ${target} LIBRARY DESTINATION ${folder})
endfunction()

file(GLOB problem_folders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src src/runcut/problems/*/native)
foreach(folder runcut/kernels ${problem_folders})
  add_native_module(${folder})
endforeach()

if(TARGET nanobind-static)
  # Its files share most of their headers, so they compile twice as fast as one.
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(NOT MSVC)
    target_compile_options(nanobind-static PRIVATE -O1)  # Calls are few and long, so no time is spent in it.
  endif()
endif()
