#pragma once

#include "shiftbench/detect/background/without_levels.hpp"
#include "shiftbench/methods/changes/method.hpp"
