// The public API of shiftbench. docs/library.md is its manual.
//
//   shiftbench::detect(shiftbench::read("series.csv")).change_points;
//   shiftbench::sample_entropy(x, {.m = 2});
//
// Bad input throws InputError, and a back end that cannot run here throws BackendUnavailable.
// Nothing here may include a header of another library, so that a program needs none.
#pragma once

#include "shiftbench/catalogue/compute_each.hpp"
#include "shiftbench/core/input_error.hpp"
#include "shiftbench/detect/detect.hpp"
#include "shiftbench/detect/watcher.hpp"
#include "shiftbench/facade/compare.hpp"
#include "shiftbench/facade/read.hpp"
#include "shiftbench/facade/run.hpp"
#include "shiftbench/methods/drift/drift.hpp"
#include "shiftbench/methods/entropy/entropy.hpp"
#include "shiftbench/methods/forest/forest.hpp"
#include "shiftbench/methods/information/information.hpp"
#include "shiftbench/methods/novelty/novelty.hpp"
#include "shiftbench/operators/backends.hpp"
