// What the parts of the module shiftbench._core share. Parameters arrive as the text of a JSON
// object, and arrays as contiguous doubles; the package in python/ makes both.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <exception>

#include "shiftbench/catalogue/catalogue.hpp"

namespace shiftbench::python {

namespace nb = nanobind;

using Rows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

MatrixView view_of(const Rows& rows);
Matrix copy_of(const Rows& rows);
/// A number, or a NumPy array that takes over the values.
nb::object to_python(Field field);
nb::dict to_python(Outputs outputs);
/// The results of some series, which have the same fields: an array for a field that is one number,
/// and else a list of arrays.
nb::dict by_field(std::vector<Outputs> results);
/// Bytes that are not UTF-8, as a path may hold, are shown as escapes.
nb::str to_text(std::string_view text);

/// Carries KeyboardInterrupt and its like out of a sweep, which would take any std::exception for
/// the failure of one case.
struct Interruption {
  std::exception_ptr cause;
};

/// Runs Python's signal handlers now and then, so that Ctrl-C stops work that has released the GIL.
/// Throws Interruption. Fits `EngineOptions::observer`.
void check_signals(std::string_view work, double share);
/// Call it once, with the GIL.
void watch_signals_of_main_thread();

void bind_operators(nb::module_& module);
void bind_online(nb::module_& module);
void bind_sweeps(nb::module_& module);

}  // namespace shiftbench::python
