// A method on every series of the Turing Change Point Dataset, or of the Time Series Segmentation
// Benchmark.
#include <filesystem>
#include <sstream>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/recording.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/experiments/experiment.hpp"
#include "shiftbench/experiments/own_detector.hpp"
#include "shiftbench/experiments/source.hpp"
#include "shiftbench/experiments/trials.hpp"
#include "shiftbench/metrics/segmentation.hpp"

namespace shiftbench {
namespace {

/// By method.
using PublishedScores = std::map<std::string, double>;

struct LabelledSeries {
  std::string name;
  Recording recording;
  std::vector<ChangePoints> annotators;
  PublishedScores f1;
  PublishedScores covering;
  /// Whether it counts in the means.
  bool is_scored = true;
  /// The annotated length of its pattern, or 0.
  std::size_t window = 0;
};

/// TCPD's published means are over the series of one column on which its methods ran. Up to two
/// methods may lack a score for a series that still counts.
void leave_out_as_published(std::vector<LabelledSeries>& all) {
  constexpr std::size_t kMostMissingScores = 2;
  std::size_t methods = 0;
  for (const LabelledSeries& series : all) methods = std::max(methods, series.f1.size());
  for (LabelledSeries& series : all) {
    const bool has_scores = series.f1.size() + kMostMissingScores >= methods;
    series.is_scored = has_scores && series.recording.names.size() == 1;
  }
}

/// The numbers in an object of scores by method.
PublishedScores published_scores_in(const Json& by_method) {
  PublishedScores scores;
  for (const auto& [method, score] : by_method.items()) {
    if (score.is_number()) scores[method] = score;
  }
  return scores;
}

class BenchmarkFolder {
 public:
  BenchmarkFolder(const Params& params, Workspace& workspace)
      : params_(params),
        workspace_(workspace),
        root_(params.has("file") ? workspace.own_path(source_path(params))
                                 : Workspace::public_path(source_path(params))) {}

  std::vector<LabelledSeries> read() const {
    if (!has("annotations.json") && !has("desc.txt"))
      refuse("{}: it has neither TCPD's annotations.json nor TSSB's desc.txt", root_.string());
    try {
      std::vector<LabelledSeries> all = has("annotations.json") ? read_tcpd() : read_tssb();
      if (all.empty()) refuse("{}: it holds none of the annotated series", root_.string());
      return all;
    } catch (const Json::exception& error) {
      refuse("{}: its annotations or scores are damaged: {}", root_.string(), error.what());
    }
  }

 private:
  bool has(const std::string& name) const { return std::filesystem::exists(root_ / name); }
  std::string text_of(const std::string& name) const {
    return read_text(root_ / name, kMaxDataBytes);
  }

  Recording recording_in(const std::string& name) const {
    const Table& table = source_table(params_, workspace_, source_path(params_) + "/" + name);
    return at_place(name, [&] { return recording_of(table, {}); });
  }

  std::vector<LabelledSeries> read_tcpd() const {
    const Json annotations = parse_json(text_of("annotations.json"));
    const Json published = has("published-scores.json")
                               ? parse_json(text_of("published-scores.json"))
                               : Json::object();
    std::vector<LabelledSeries> all;
    for (const auto& [name, annotators] : annotations.items()) {
      // The data set's own layout has a folder for each series.
      const std::string file =
          has(name + ".json") ? name + ".json" : fmt::format("datasets/{0}/{0}.json", name);
      if (!has(file) || annotators.empty()) continue;
      LabelledSeries& series = all.emplace_back(LabelledSeries{name, recording_in(file)});
      for (const Json& points : annotators) series.annotators.push_back(points.get<ChangePoints>());
      const Json scores = published.value(name, Json::object());
      series.f1 = published_scores_in(scores.value("f1", Json::object()));
      series.covering = published_scores_in(scores.value("cover", Json::object()));
    }
    leave_out_as_published(all);
    return all;
  }

  std::vector<LabelledSeries> read_tssb() const {
    const Table published =
        has("published-scores.csv") ? read_table(root_ / "published-scores.csv") : Table();
    std::vector<LabelledSeries> all;
    std::istringstream lines(text_of("desc.txt"));
    for (std::string line; std::getline(lines, line);) {
      // A line has the series' name, its window, and its change points.
      std::istringstream fields(replaced(line, ",", " "));
      std::string name;
      std::size_t window = 0;
      if (!(fields >> name >> window) || !has(name + ".txt")) continue;
      LabelledSeries& series =
          all.emplace_back(LabelledSeries{name, recording_in(name + ".txt"), {{}}});
      series.window = window;
      for (std::uint64_t point = 0; fields >> point;) series.annotators[0].push_back(point);
      for (std::size_t c = 1; c < published.columns.size(); ++c) {
        const std::vector<std::string>& names = published.columns[0].texts;
        const std::size_t row = std::ranges::find(names, name) - names.begin();
        if (row < names.size())
          series.covering[published.columns[c].name] = published.columns[c].values[row];
      }
    }
    return all;
  }

  const Params& params_;
  Workspace& workspace_;
  std::filesystem::path root_;
};

struct SeriesScore {
  double f1 = 0;
  double covering = 0;
  std::size_t changes = 0;
  /// Why the method would not run; it then counts as finding nothing.
  std::string refusal;
};

/// The method that `operator` names, or else the user's own detector.
Method method_under_test(const Params& params, const Workspace& workspace) {
  if (params.has("operator"))
    return method_named(params.text("operator").substr(kMethodPrefix.size()));
  return own_detector_method(workspace);
}

/// One for each strictness of `grid`, if that is set.
std::vector<Params> settings_to_try(const Params& params) {
  if (!params.has("grid")) return {params};
  std::vector<Params> settings;
  for (const double strictness : params.numbers("grid").values)
    settings.push_back(params.with("strictness", strictness));
  return settings;
}

/// With each parameter that `per_window` names multiplied by the series' window.
Params scaled_by_window(Params setting, const Method& method, const LabelledSeries& series) {
  for (const std::string& name : setting.texts("per_window")) {
    const ParamSpec& spec = find_named(method.params, "parameter", name);
    const double product = setting.number(name) * static_cast<double>(series.window);
    const Json value = checked_value(spec, product);
    setting = spec.type == ParamType::kInteger ? setting.with(name, value.get<std::uint64_t>())
                                               : setting.with(name, product);
  }
  return setting;
}

void check_per_window(const Params& params, const Method& method,
                      const std::vector<LabelledSeries>& all) {
  for (const std::string& name : params.texts("per_window")) {
    find_named(method.params, "parameter", name);
    if (!params.has(name) || !params.values()[name].is_number())
      refuse("'per_window' names '{}', which is not set to a number", name);
    for (const LabelledSeries& series : all) {
      if (series.window == 0) refuse("'per_window' is set, but {} has no window", series.name);
    }
  }
}

/// The best F1 and the best covering, which may come from different settings.
SeriesScore best_score(Engine& engine, const LabelledSeries& series, const Method& method,
                       const std::vector<Params>& settings) {
  SeriesScore best;
  for (const Params& setting : settings) {
    ChangePoints found;
    try {
      const Params scaled = scaled_by_window(setting, method, series);
      found = detect(series.recording, method, scaled, engine).change_points;
    } catch (const InputError& error) {
      best.refusal = error.what();
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("{}: {}", series.name, error.what()));
    }
    best.f1 = std::max(best.f1, change_f1(found, series.annotators));
    const double covered = covering(found, series.annotators, series.recording.length);
    if (covered > best.covering) {
      best.covering = covered;
      best.changes = found.size();
    }
  }
  return best;
}

/// Our place among the published methods, with ties shared; NaN if there are none.
double rank_among(const PublishedScores& published, double ours) {
  /// A published score this near to ours differs only by its rounding.
  constexpr double kTie = 1e-6;
  if (published.empty()) return NAN;
  double rank = 1;
  for (const auto& [method, score] : published) {
    if (std::abs(score - ours) < kTie) {
      rank += 0.5;
    } else if (score > ours) {
      rank += 1;
    }
  }
  return rank;
}

std::string score_text(double score) {
  return std::isnan(score) ? "" : fmt::format("{:.3f}", score);
}

double mean_score(const std::vector<double>& scores) { return mean_metric("", scores).value; }

/// The scores of one method on the series that count in the means.
struct ScoreLists {
  std::vector<double> f1;
  std::vector<double> covering;

  std::vector<std::string> row_of_means(const std::string& method) const {
    return {method, score_text(mean_score(f1)), score_text(mean_score(covering))};
  }
};

TextTable table_by_series(const std::vector<LabelledSeries>& all,
                          const std::vector<SeriesScore>& scores) {
  TextTable table = {"By series", {"series", "rows", "changes", "F1", "covering", "note"}};
  for (std::size_t i = 0; i < all.size(); ++i) {
    table.rows.push_back({all[i].name, std::to_string(all[i].recording.length),
                          std::to_string(scores[i].changes), score_text(scores[i].f1),
                          score_text(scores[i].covering),
                          all[i].is_scored ? scores[i].refusal : "not in the means"});
  }
  return without_empty_columns(table);
}

Findings judge_leaderboard(const std::vector<LabelledSeries>& all,
                           const std::vector<SeriesScore>& scores) {
  ScoreLists ours;
  ScoreLists ranks;
  std::vector<double> refusals;
  std::map<std::string, ScoreLists> published;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!all[i].is_scored) continue;
    ours.f1.push_back(scores[i].f1);
    ours.covering.push_back(scores[i].covering);
    ranks.f1.push_back(rank_among(all[i].f1, scores[i].f1));
    ranks.covering.push_back(rank_among(all[i].covering, scores[i].covering));
    refusals.push_back(scores[i].refusal.empty() ? 0 : 1);
    for (const auto& [method, score] : all[i].f1) published[method].f1.push_back(score);
    for (const auto& [method, score] : all[i].covering) published[method].covering.push_back(score);
  }
  TextTable means = {"Beside the published defaults", {"method", "F1", "covering"}};
  means.rows.push_back(ours.row_of_means("this case"));
  for (const auto& [method, lists] : published) means.rows.push_back(lists.row_of_means(method));
  return {.metrics = {{"series", static_cast<double>(ours.f1.size())},
                      {"f1", mean_score(ours.f1)},
                      {"covering", mean_score(ours.covering)},
                      {"f1_rank", mean_score(ranks.f1)},
                      {"covering_rank", mean_score(ranks.covering)},
                      {"refused_share", mean_score(refusals)}},
          .tables = {means, table_by_series(all, scores)}};
}

Workload prepare_leaderboard(const Params& params, Workspace& workspace) {
  const auto all = std::make_shared<const std::vector<LabelledSeries>>(
      BenchmarkFolder(params, workspace).read());
  const Method method = method_under_test(params, workspace);
  const std::vector<Params> settings = settings_to_try(params);
  const auto run = [all, method, settings](Engine& engine) -> Conclusion {
    std::vector<SeriesScore> scores;
    for (const LabelledSeries& series : *all)
      scores.push_back(best_score(engine, series, method, settings));
    if (std::ranges::none_of(scores, [](const SeriesScore& s) { return s.refusal.empty(); }))
      refuse("the method refused every series: {}", scores.front().refusal);
    return [=] { return judge_leaderboard(*all, scores); };
  };
  return {run, all->size(), "series"};
}

void check_leaderboard(const Params& params, Workspace& workspace) {
  if (params.has("operator") == (params.has("command") || params.has("detector")))
    refuse("set one of 'operator', 'command' and 'detector'");
  const std::vector<LabelledSeries> all = BenchmarkFolder(params, workspace).read();
  check_per_window(params, method_under_test(params, workspace), all);
}

}  // namespace

Experiment catalogue::leaderboard() {
  std::vector<std::string> names = method_names();
  for (std::string& name : names) name.insert(0, kMethodPrefix);
  const ParamSpecs own = {
      param::one_of("operator", names, "the method; its own parameters apply too"),
      param::number("grid", param::kUnset, {1e-6, 1e6},
                    "values of `strictness`; each series then counts its best")
          .list()
          .needs("operator"),
      param::text("per_window", ParamType::kText,
                  "parameters of the method whose values count each series' annotated windows")
          .list()
          .needs("operator")};
  return {
      .name = "leaderboard",
      .summary =
          "a method, or your own detector, on the TCPD or TSSB folder that `file` or `dataset` "
          "names",
      .metrics =
          "series; their mean f1 and covering, and rank among the published methods; refused_share",
      .params = own + own_detector_params() + source_params(),
      .prepare = prepare_leaderboard,
      .check_files = check_leaderboard,
      .takes_operator = true};
}

}  // namespace shiftbench
