cmake_minimum_required(VERSION 3.18)
project(runcut LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/runcut/kernels/*.cpp src/runcut/kernels/*/*.cpp)
nanobind_add_module(_native NOMINSIZE ${sources})
target_include_directories(_native PRIVATE src/runcut/kernels)
target_link_libraries(_native PRIVATE Threads::Threads)
target_precompile_headers(_native PRIVATE <algorithm> <array> <chrono> <cmath> <map> <memory> <mutex> <numeric>
                          <optional> <set> <span> <tuple> <unordered_map> <vector>)
if(TARGET nanobind-static)
  # Its files share most of their headers, so they compile twice as fast as one.
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(NOT MSVC)
    target_compile_options(nanobind-static PRIVATE -O1)  # Calls are few and long, so no time is spent in it.
  endif()
endif()
if(NOT MSVC)
  target_compile_options(_native PRIVATE -Wall -Wextra)
endif()

option(RUNCUT_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
if(RUNCUT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_compile_definitions(_native PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()

install(TARGETS _native LIBRARY DESTINATION runcut/kernels)
