#include "shiftbench/experiments/leaderboard/entry.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/engine/clock.hpp"
#include "shiftbench/experiments/own_detector.hpp"

namespace shiftbench {
namespace {

/// It is no InputError, so that a method which tries another way after a refusal cannot catch it.
struct PastTimeLimit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace

LeaderboardEntry::LeaderboardEntry(const Params& params, const Workspace& workspace)
    : options_(options_from<LeaderboardOptions>(params)) {
  const std::string& name = options_.operator_name;
  if (name.empty() != (params.has("command") || params.has("detector")))
    refuse("set one of 'operator', 'command' and 'detector'");
  method_ = name.empty() ? own_detector_method(workspace)
                         : method_named(name.substr(kMethodPrefix.size()));
  for (const double strictness : options_.grid)
    settings_.push_back(params.with("strictness", strictness));
  if (settings_.empty()) settings_.push_back(params);
}

void LeaderboardEntry::check(const LabelledSet& set) const {
  for (const std::string& name : options_.per_window) {
    at_place("per_window", [&] { find_named(method_.params, "parameter", name); });
    if (!settings_.front().values().value(name, Json()).is_number())
      refuse("'per_window' names '{}', which is not set to a number", name);
    for (const LabelledSeries& series : set.series) {
      if (series.window > 0) continue;
      refuse("'per_window' is set, but {} has no window in a desc.txt or windows.json",
             series.name);
    }
  }
}

SeriesAnswers LeaderboardEntry::answer(Engine& engine, const LabelledSeries& series) const {
  SeriesAnswers answers;
  for (const Params& setting : settings_) {
    ChangePoints& found = answers.found.emplace_back();
    try {
      found = find_in_time(engine, series, scaled_by_window(setting, series));
    } catch (const InputError& error) {
      answers.refusal = error.what();
    } catch (const PastTimeLimit& error) {
      answers.refusal = error.what();
      answers.was_too_slow = true;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("{}: {}", series.name, error.what()));
    }
  }
  return answers;
}

Params LeaderboardEntry::scaled_by_window(Params setting, const LabelledSeries& series) const {
  for (const std::string& name : options_.per_window) {
    const ParamSpec& spec = find_named(method_.params, "parameter", name);
    const double product = setting.number(name) * static_cast<double>(series.window);
    const Json value = checked_value(spec, product);
    setting = spec.type == ParamType::kInteger ? setting.with(name, value.get<std::uint64_t>())
                                               : setting.with(name, product);
  }
  return setting;
}

ChangePoints LeaderboardEntry::find_in_time(Engine& engine, const LabelledSeries& series,
                                            const Params& setting) const {
  const double limit = options_.time_limit.value_or(HUGE_VAL);
  const double deadline = monotonic_seconds() + limit;
  const auto check_time = [&] {
    if (monotonic_seconds() > deadline)
      throw PastTimeLimit(fmt::format("it took more than the time limit of {} s", limit));
  };
  ChangePoints found;
  engine.supervise(
      [&] { found = detect(series.recording, method_, setting, engine).change_points; },
      check_time);
  // A user's function cannot be stopped, but is held to the same limit.
  check_time();
  return found;
}

}  // namespace shiftbench
