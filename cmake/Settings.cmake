set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# Exact counts need the same rounding on every back end, so multiply-adds fuse only where written.
set(SHIFTBENCH_MATH_FLAGS -ffp-contract=off -fno-math-errno)
# Omitted fields of a designated initialiser have default values on purpose.
set(cxx_flags ${SHIFTBENCH_MATH_FLAGS} -fno-semantic-interposition
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 warns falsely inside its own std::string and AVX-512 headers (bugs 105329 and 105593).
  list(APPEND cxx_flags -Wno-restrict -Wno-maybe-uninitialized)
endif()
if(SHIFTBENCH_SANITIZE)
  list(APPEND cxx_flags -fsanitize=${SHIFTBENCH_SANITIZE} -fno-sanitize-recover=all)
  # One at a time, since a comma would end the generator expression's argument.
  string(REPLACE "," ";" sanitizers ${SHIFTBENCH_SANITIZE})
  foreach(sanitizer IN LISTS sanitizers)
    add_link_options($<HOST_LINK:-fsanitize=${sanitizer}>)
  endforeach()
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>")

find_program(CCACHE ccache)
if(CCACHE)
  # With paths taken from the project's root, another checkout or build folder finds the same objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()
