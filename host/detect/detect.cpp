#include "shiftbench/detect/detect.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/data/recording.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/detect/prepare.hpp"

namespace shiftbench {
namespace {

Json json_of(const Setting& setting) { return parse_setting("value=" + setting.value).second; }

}  // namespace

Setting::Setting(std::string key, std::string text)
    : name(std::move(key)), value(std::move(text)) {}

Setting::Setting(std::string key, double number)
    : Setting(std::move(key), fmt::format("{}", number)) {}

std::vector<Setting> settings_in(const Json& object) {
  std::vector<Setting> settings;
  for (const auto& [name, value] : object.items()) settings.emplace_back(name, dump_json(value));
  return settings;
}

Params params_of(const DetectOptions& options) {
  const Method& method = method_named(options.method);
  Json given = {{"false_alarm_rate", number_to_json(options.false_alarm_rate)},
                {"strictness", number_to_json(options.strictness)}};
  for (const Setting& setting : options.params) given[setting.name] = json_of(setting);
  return {method.params, given};
}

Json descriptions_json(const Detection& detection) {
  Json json = {{"kinds", Json::array()},
               {"changed_columns", Json::array()},
               {"intervals", Json::array()},
               {"p_values", Json::array()}};
  for (const ChangeDescription& description : detection.descriptions) {
    json["kinds"].push_back(name_of(description.kind));
    json["changed_columns"].push_back(names_of_columns(detection, description));
    json["intervals"].push_back({description.earliest, description.latest});
    json["p_values"].push_back(description.p_value);
  }
  return json;
}

std::vector<std::string> names_of_columns(const Detection& detection,
                                          const ChangeDescription& description) {
  std::vector<std::string> names;
  names.reserve(description.columns.size());
  for (const std::size_t column : description.columns)
    names.push_back(detection.columns.at(column));
  return names;
}

void locate_changes(const Table& table, const Recording& recording, Detection& detection) {
  for (const std::uint64_t row : detection.change_points) {
    if (recording.time_column)
      detection.times.push_back(table.columns[*recording.time_column].text(row));
    if (row < table.lines.size()) detection.lines.push_back(table.lines[row]);
  }
}

Detection detect(const Recording& recording, const Method& method, const Params& params,
                 Engine& engine) {
  const Matrix& rows = recording.complete_rows;
  if (static_cast<double>(rows.rows()) > kMaxRows)
    refuse("x has {} rows, and the limit is {}", rows.rows(), kMaxRows);
  Segmentation found = method.find_among_gaps
                           ? method.find_among_gaps(engine, rows, recording.row_numbers, params)
                           : method.find(engine, rows, params);

  Detection detection = {
      .length = recording.length, .columns = recording.names, .warnings = recording.warnings};
  for (const Change& change : found.changes) {
    detection.change_points.push_back(recording.row_numbers.at(change.index));
    detection.strengths.push_back(change.strength);
  }
  for (ChangeDescription& description : found.descriptions) {
    description.earliest = recording.row_numbers.at(description.earliest);
    description.latest = recording.row_numbers.at(description.latest);
  }
  detection.descriptions = std::move(found.descriptions);
  for (std::size_t i = 0; i < found.score.values.size(); ++i)
    detection.scored_rows.push_back(recording.row_numbers.at(found.score.first_row + i));
  detection.score_name = std::move(found.score_name);
  detection.scores = std::move(found.score.values);
  return detection;
}

Detection detect(const Recording& recording, const DetectOptions& options, Engine& engine) {
  return detect(recording, method_named(options.method), params_of(options), engine);
}

Detection detect(const Table& table, const DetectOptions& options, Engine& engine) {
  const Recording recording = recording_of(table, options.columns);
  Detection detection = detect(recording, options, engine);
  locate_changes(table, recording, detection);
  return detection;
}

Detection detect(MatrixView x, const DetectOptions& options, Engine& engine) {
  const Recording recording = recording_of(table_of(x), options.columns);
  return detect(recording, options, engine);
}

Detection detect(const Matrix& x, const DetectOptions& options, Engine& engine) {
  if (x.columns == 0 || x.values.size() % x.columns != 0)
    refuse("x has {} values, which make no whole rows of {}", x.values.size(), x.columns);
  return detect(x.view(), options, engine);
}

Detection detect(std::span<const double> x, const DetectOptions& options, Engine& engine) {
  return detect(MatrixView{x.data(), x.size()}, options, engine);
}

}  // namespace shiftbench
