#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "shiftbench/core/params.hpp"
#include "shiftbench/data/inputs.hpp"
#include "shiftbench/engine/engine.hpp"
#include "shiftbench/operators/outputs.hpp"

namespace shiftbench {

class Batch;
struct ChangeScore;
class ChangeStream;
class Detector;

struct Operator {
  std::string name;
  std::string summary;
  /// What x and y are, and what is printed.
  std::string takes;
  std::string prints;
  NeedsY needs_y = NeedsY::kNo;
  ParamSpecs params;
  /// Takes inputs that have passed `check_inputs`.
  std::function<Outputs(Engine&, const Inputs&, const Params&)> run;
  /// Set if it scores the changes of a series.
  ChangeScore (*change_score)(const Params&) = nullptr;
  /// `alarm_stream` in the first release's form.
  std::unique_ptr<Detector> (*detector)(const Params&) = nullptr;
  bool takes_empty = false;
  /// Set if it is a drift detector: makes the Stream that `run` feeds.
  std::function<std::unique_ptr<ChangeStream>(const Params&)> alarm_stream;
  /// Set if it takes no y and its kernel can take many series as one job: what `run` gives for
  /// each. It may refuse any batch, whose series `run_each` then runs singly.
  std::function<std::vector<Outputs>(Engine&, const Batch&, const Params&)> run_batch;
};

/// Its declaration, for programs.
Json describe(const Operator& op);

/// Refuses empty, oversized and non-finite input, and a y that is missing.
void check_inputs(const Operator& op, const Inputs& inputs);

/// The values of an input that must have one column.
std::span<const double> single_column(const Matrix& input, std::string_view name);
void require_equal_rows(const Inputs& inputs);

}  // namespace shiftbench
