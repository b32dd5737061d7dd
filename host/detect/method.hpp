// A Method finds the changes of a whole series. Each has a file of its own and a line in the table
// of methods.cpp. `detect`, `watch`, the operator changes_NAME and the leaderboards follow from
// that.
#pragma once

#include <functional>
#include <memory>

#include "shiftbench/core/options.hpp"
#include "shiftbench/detect/description.hpp"
#include "shiftbench/operators/operator.hpp"
#include "shiftbench/operators/stream.hpp"

namespace shiftbench {

struct Change {
  /// The first row of the new segment.
  std::size_t index = 0;
  /// The evidence over what the method demands, so about 1 or more.
  double strength = 0;
};

/// In order.
using Changes = std::vector<Change>;

/// `kept`, with those of `more` that lie at least `gap` rows from all of `kept`.
Changes merged(Changes kept, const Changes& more, std::size_t gap);

/// The scores of consecutive rows.
struct ScoreTrace {
  std::size_t first_row = 0;
  std::vector<double> values;
};

/// What a method finds.
struct Segmentation {
  Changes changes;
  /// These are empty unless the changes are the peaks of a score.
  ScoreTrace score;
  std::string score_name;
  /// One for each change, or none if the method tells only places.
  std::vector<ChangeDescription> descriptions;
};

/// The options that every method has. A method's own option struct derives from this one, and
/// declares only the fields that it adds.
struct MethodOptions {
  double false_alarm_rate = 3e-5;
  double strictness = 1;

  void declare(OptionFields& fields);
};

/// Makes a Stream of alarms for rows of so many columns.
using StreamMaker =
    std::function<std::unique_ptr<ChangeStream>(const Params&, std::size_t columns)>;

struct Method {
  std::string name;
  std::string summary;
  /// Its own, and then those of MethodOptions.
  ParamSpecs params;
  /// Gets at least one row, and usable numbers only.
  std::function<Segmentation(Engine&, const Matrix&, const Params&)> find;
  /// Its form for a live stream. It is empty if the method needs the whole series.
  StreamMaker watch;
  /// If set, `detect` calls it instead of `find`, with each row's number among the skipped ones.
  std::function<Segmentation(Engine&, const Matrix&, std::span<const std::size_t>, const Params&)>
      find_among_gaps;
};

const std::vector<Method>& all_methods();
std::vector<std::string> method_names();
/// Refuses an unknown name.
const Method& method_named(std::string_view name);

inline constexpr std::string_view kMethodPrefix = "changes_";
/// The operator changes_NAME.
Operator operator_of(const Method& method);

/// A method's own parameters, and then those of MethodOptions that it does not declare itself.
ParamSpecs with_method_params(ParamSpecs own);

/// The values of `params` in a struct that derives from MethodOptions.
template <class Options>
Options method_options_from(const Params& params) {
  Options options = options_from<Options>(params);
  static_cast<MethodOptions&>(options) = options_from<MethodOptions>(params);
  return options;
}

/// The Method of a function that searches a whole series.
template <class Options>
Method method_from_search(std::string name, std::string summary,
                          Changes (*search)(Engine&, const Matrix&, const Options&)) {
  const auto find = [search](Engine& engine, const Matrix& series, const Params& params) {
    return Segmentation{search(engine, series, method_options_from<Options>(params))};
  };
  return {std::move(name), std::move(summary), with_method_params(specs_of<Options>()), find};
}

}  // namespace shiftbench
