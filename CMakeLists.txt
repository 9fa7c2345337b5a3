cmake_minimum_required(VERSION 3.18)
project(gpudive LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(_native NOMINSIZE NOSTRIP ${sources})
find_package(Threads REQUIRED)
target_link_libraries(_native PRIVATE Threads::Threads)
# In a unity build, the bindings are one unit and the rest another, so that two cores share the work.
set(bindings ${sources})
list(FILTER bindings INCLUDE REGEX "/native/bindings/")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP core)
set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)
set_target_properties(_native PROPERTIES UNITY_BUILD_MODE GROUP)
target_include_directories(_native PRIVATE native gpudive/_kernels)
if(NOT MSVC)
  # No fused multiply-add, here or under NVRTC: both devices must round alike.
  target_compile_options(_native PRIVATE -ffp-contract=off -Wall -Wno-psabi)
  # This lets a square root become a vector instruction. It changes no value.
  target_compile_options(_native PRIVATE -fno-math-errno -fno-trapping-math)
endif()

set(GPUDIVE_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them. See tests/sanitize")
if(GPUDIVE_SANITIZE)
  set(sanitizers -fsanitize=${GPUDIVE_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g1)
  target_compile_definitions(_native PRIVATE GPUDIVE_SANITIZED _GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()
install(TARGETS _native LIBRARY DESTINATION gpudive)
