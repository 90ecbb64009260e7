# The main build, run by cmake-js. The sources, flags and libraries come from
# scripts/addon/settings.js, as those of binding.gyp do.
cmake_minimum_required(VERSION 3.15...3.31)
project(h5lens LANGUAGES CXX)

set(H5LENS_SANITIZER "" CACHE STRING "address (with undefined), thread, or empty for none")
find_program(H5LENS_NODE node)

foreach(list sources compile link libraries)
  execute_process(
    COMMAND "${H5LENS_NODE}" scripts/addon/settings.js cmake ${list} ${H5LENS_SANITIZER}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    OUTPUT_VARIABLE ${list}
    OUTPUT_STRIP_TRAILING_WHITESPACE
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "scripts/addon/settings.js failed: ${failed}")
  endif()
endforeach()

# Makes CMake configure again when a source file is added or removed.
file(GLOB_RECURSE watched CONFIGURE_DEPENDS native/*.cc)

add_library(h5lens MODULE ${sources})
set_target_properties(h5lens PROPERTIES PREFIX "" SUFFIX ".node" SKIP_BUILD_RPATH ON)
target_include_directories(h5lens PRIVATE native)
target_compile_options(h5lens PRIVATE ${compile})
target_link_options(h5lens PRIVATE ${link})
target_link_libraries(h5lens PRIVATE ${libraries})
