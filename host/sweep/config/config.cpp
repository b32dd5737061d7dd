#include "shiftbench/sweep/config/config.hpp"

#include <filesystem>
#include <set>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/sweep/config/grid.hpp"
#include "shiftbench/sweep/config/judged_keys.hpp"
#include "shiftbench/sweep/config/overrides.hpp"
#include "shiftbench/sweep/config/patterns.hpp"
#include "shiftbench/sweep/config/schema.hpp"
#include "shiftbench/sweep/config/shipped.hpp"

namespace shiftbench {
namespace {

using Path = std::filesystem::path;

constexpr std::size_t kMaxConfigBytes = std::size_t{64} << 20;
constexpr std::size_t kMaxIncludeDepth = 16;
constexpr std::size_t kMaxSweeps = 10'000;

/// Makes the paths in a value, or in a list of them, start at `folder`.
void rebase(Json& paths, const Path& folder) {
  // Iterating over a string visits the string itself.
  for (Json& path : paths) {
    if (path.is_string()) path = (folder / path.get<std::string>()).lexically_normal().string();
  }
}

bool sets(const Json& sweep, const std::string& name) {
  return std::ranges::any_of(std::array{"params", "axes"}, [&](const char* key) {
    return sweep.contains(key) && sweep[key].contains(name);
  });
}

/// Flattens a config and its includes into a list of sweeps.
class SuiteReader {
 public:
  explicit SuiteReader(Path root) : root_(std::move(root)) {}

  /// `path` is relative to the root. Returns the file's own content.
  Json add_file(const Path& path) {
    const std::string shown = (root_ / path).string();
    const std::string text = read_text(shown, kMaxConfigBytes);
    return at_place(shown, [&] {
      Json config = parse_strict_json(text);
      const Path real = std::filesystem::weakly_canonical(shown);
      if (std::ranges::count(open_files_, real) > 0) refuse("it includes itself");
      if (open_files_.size() > kMaxIncludeDepth)
        refuse("includes nest more than {} deep", kMaxIncludeDepth);
      if (!seen_files_.insert(real).second) return config;
      open_files_.push_back(real);
      add(config, path);
      open_files_.pop_back();
      return config;
    });
  }

  void add(const Json& config, const Path& file) {
    check_structure(config);
    if (config.contains("include")) return add_suite(config, file);
    if (!config.contains("experiment")) refuse("a config needs the key 'experiment', or 'include'");
    if (sweeps.size() == kMaxSweeps) refuse("a suite may have at most {} sweeps", kMaxSweeps);
    Json sweep = config;
    sweep.erase("$schema");
    sweep["name"] = unique_name(config.value("name", file.stem().string()));
    expand_operator_patterns(sweep);
    rebase_paths(sweep, file.parent_path());
    sweeps.push_back(std::move(sweep));
  }

  Json sweeps = Json::array();

 private:
  void add_suite(const Json& suite, const Path& file) {
    for (const char* key : {"experiment", "params", "axes", "together", "exclude", "plots",
                            "published", "readings", "claims", "exhibits"}) {
      if (suite.contains(key))
        refuse("'{}' cannot stand beside 'include'; put it in an included config", key);
    }
    const std::size_t first = sweeps.size();
    const bool is_nested = std::exchange(has_suite_, true);
    for (std::size_t i = 0; i < suite["include"].size(); ++i) {
      const Json& entry = suite["include"][i];
      if (entry.is_string()) {
        add_file(file.parent_path() / entry.get<std::string>());
      } else {
        at_place(fmt::format("include[{}]", i), [&] { add(entry, file); });
      }
    }
    for (const char* key : {"backends", "timing", "timeout", "verify", "tolerance", "paper"}) {
      for (std::size_t i = first; i < sweeps.size() && suite.contains(key); ++i) {
        if (!sweeps[i].contains(key)) sweeps[i][key] = suite[key];
      }
    }
    // The outermost suite's description heads the report. A nested one's goes to its sweeps.
    if (!is_nested || !suite.contains("description")) return;
    for (std::size_t i = first; i < sweeps.size(); ++i) {
      const std::string own = sweeps[i].value("description", "");
      sweeps[i]["description"] = plain_text(suite["description"]) + (own.empty() ? "" : " " + own);
    }
  }

  std::string unique_name(const std::string& name) {
    const int uses = ++name_uses_[name];
    return uses == 1 ? name : unique_name(fmt::format("{} {}", name, uses));
  }

  Path root_;
  bool has_suite_ = false;
  std::vector<Path> open_files_;
  std::set<Path> seen_files_;
  std::map<std::string, int> name_uses_;
};

void apply_settings(Json& sweeps, const std::vector<std::string>& settings, std::string_view flag) {
  for (const std::string& setting : settings) {
    const std::string place = fmt::format("{} {}", flag, printable(setting.substr(0, 80)));
    at_place(place, [&] { apply_setting(sweeps, setting); });
  }
}

Config resolve(const std::string& path, const Json& top, Json sweeps, const Overrides& overrides) {
  apply_settings(sweeps, overrides.settings, "--set");
  apply_settings(sweeps, overrides.side_settings, overrides.side_flag);
  for (Json& sweep : sweeps) {
    if (overrides.backend) sweep["backends"] = {*overrides.backend};
  }
  at_place(path, [&] { check_judged_keys(sweeps); });
  return {path,
          {{"name", top.value("name", Path(path).stem().string())},
           {"description", top.contains("include") ? top.value("description", "") : ""},
           {"sweeps", std::move(sweeps)}}};
}

}  // namespace

void rebase_paths(Json& sweep, const std::string& folder) {
  const auto rebase_in = [&](Json& values, const std::string& name) {
    if (values.contains(name)) rebase(values[name], folder);
  };
  for (const ParamSpec& spec : all_params(sweep)) {
    if (spec.type != ParamType::kPath) continue;
    if (!spec.default_value.empty() && !folder.empty() && !sets(sweep, spec.name) &&
        sets(sweep, spec.needed))
      sweep["params"][spec.name] = spec.default_json();
    for (const char* key : {"params", "axes"}) {
      if (sweep.contains(key)) rebase_in(sweep[key], spec.name);
    }
    if (!sweep.contains("exclude")) continue;
    for (Json& entry : sweep["exclude"]) rebase_in(entry, spec.name);
  }
}

std::string Config::folder() const { return Path(path).parent_path(); }

Config load_config(const std::string& path, const Overrides& overrides) {
  const Path file = locate_config(path);
  SuiteReader reader(file.parent_path());
  const Json top = reader.add_file(file.filename());
  return resolve(file, top, std::move(reader.sweeps), overrides);
}

Config parse_config(std::string_view text, const Overrides& overrides) {
  const std::string name = "config";
  SuiteReader reader("");
  const Json top = at_place(name, [&] { return parse_strict_json(text); });
  at_place(name, [&] { reader.add(top, name); });
  return resolve(name, top, std::move(reader.sweeps), overrides);
}

}  // namespace shiftbench
