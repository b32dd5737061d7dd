# Run as a script at every build. Writes OUTPUT, and leaves it untouched if nothing has changed.
set(commit unknown)
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} rev-parse HEAD
    OUTPUT_VARIABLE head RESULT_VARIABLE failed OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT failed)
    set(commit ${head})
  endif()
endif()

file(GLOB_RECURSE files ${SOURCE}/kernels/* ${SOURCE}/host/*)
foreach(file IN LISTS files)
  file(SHA1 ${file} hash)
  string(SHA1 sources "${sources}${hash}")
endforeach()

file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "shiftbench/sweep/build_info.hpp"

const shiftbench::BuildInfo& shiftbench::build_info() {
  static constexpr BuildInfo kInfo = {"@VERSION@", "@commit@", "@sources@", "@COMPILER@", R"(@FLAGS@)"};
  return kInfo;
}
]])
