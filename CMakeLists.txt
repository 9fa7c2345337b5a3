cmake_minimum_required(VERSION 3.18)
project(gpudive LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(_native NOMINSIZE NOSTRIP ${sources})
target_include_directories(_native PRIVATE native gpudive/_kernels)
if(NOT MSVC)
  # No fused multiply-add, here or under NVRTC: both devices must round alike.
  target_compile_options(_native PRIVATE -ffp-contract=off -Wall)
endif()

option(GPUDIVE_SANITIZE "Build with sanitizers and checked containers, for tests/sanitize" OFF)
if(GPUDIVE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g1)
  target_compile_definitions(_native PRIVATE GPUDIVE_SANITIZED _GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()
install(TARGETS _native LIBRARY DESTINATION gpudive)
