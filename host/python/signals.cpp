#include "shiftbench/engine/clock.hpp"
#include "shiftbench/python/bindings.hpp"

namespace shiftbench::python {
namespace {

// Python runs signal handlers on this thread only.
unsigned long main_thread = 0;

}  // namespace

void watch_signals_of_main_thread() {
  main_thread = nb::cast<unsigned long>(
      nb::module_::import_("threading").attr("main_thread")().attr("ident"));
}

void check_signals(std::string_view /*work*/, double /*share*/) {
  constexpr double kInterval = 0.1;
  static double next_check = 0;
  if (PyThread_get_thread_ident() != main_thread || monotonic_seconds() < next_check) return;
  const nb::gil_scoped_acquire gil;
  next_check = monotonic_seconds() + kInterval;
  if (PyErr_CheckSignals() != 0) throw Interruption{std::make_exception_ptr(nb::python_error())};
}

}  // namespace shiftbench::python
