#pragma once

#include "shiftbench/detect/searches/shape.hpp"
#include "shiftbench/detect/searches/window_size.hpp"
#include "shiftbench/methods/changes/method.hpp"
