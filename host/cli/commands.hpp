// The commands, apart from the parsing of their arguments. Each returns the exit status.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shiftbench/data/read.hpp"

namespace shiftbench::cli {

inline constexpr int kDone = 0;
inline constexpr int kCheckFailed = 1;
inline constexpr int kBadInput = 2;
inline constexpr int kNoBackend = 3;

struct CommonArguments {
  /// Empty if not given.
  std::string backend;
  std::string simd;
  int threads = 0;
  bool json = false;
  /// Empty if not given.
  std::string device;
  /// For the commands that read data files.
  ReadOptions reading;
};

struct RunArguments {
  std::string config;
  std::string out;
  std::vector<std::string> settings;
  std::string shard = "0/1";
  bool dry_run = false;
  bool retry_failed = false;
  int jobs = 1;
  /// From --device all.
  bool all_gpus = false;
};

struct ComputeArguments {
  std::string op;
  std::string file;
  std::vector<std::string> columns;
  std::vector<std::string> against;
  std::vector<std::string> settings;
  bool verify = false;
  bool each = false;
};

struct DetectArguments {
  std::string file;
  std::string method = "auto";
  std::vector<std::string> columns;
  std::vector<std::string> settings;
  std::string page;
};

struct ForestArguments {
  std::vector<std::string> files;
  std::string model;
  std::string label;
  std::string scenario;
  std::vector<std::string> columns;
  std::vector<std::string> settings;
};

struct VerifyArguments {
  std::vector<std::string> kernels;
  bool quick = false;
};

struct CompareArguments {
  std::string base;
  std::string now;
  std::vector<std::string> backends;
  std::string format = "table";
  std::optional<double> tolerance;
  double min_effect = 0.1;
  double confidence = 0.95;
  bool across_machines = false;
  bool metrics_only = false;
  bool fail_on_missing = false;
};

struct AbArguments {
  struct Side {
    /// Empty for this program.
    std::string program;
    std::vector<std::string> settings;
  };

  std::string config;
  std::string out;
  /// For both sides.
  std::vector<std::string> settings;
  Side base;
  Side now;
  double max_seconds = 4;
  CompareArguments judging;
};

struct MergeArguments {
  std::vector<std::string> folders;
  std::string out;
};

struct HistoryArguments {
  std::vector<std::string> folders;
  std::string page = "history.html";
  double min_effect = 0.05;
};

struct ListArguments {
  std::string name;
  bool markdown = false;
};

int run(const CommonArguments& common, const RunArguments& arguments);
int compute(const CommonArguments& common, const ComputeArguments& arguments);
int inspect(const CommonArguments& common, const std::string& file);
int detect(const CommonArguments& common, const DetectArguments& arguments);
int watch(const CommonArguments& common, const DetectArguments& arguments);
int train(const CommonArguments& common, const ForestArguments& arguments, bool selects);
int predict(const CommonArguments& common, const ForestArguments& arguments);
int verify(const CommonArguments& common, const VerifyArguments& arguments);
int compare(const CommonArguments& common, const CompareArguments& arguments);
int ab(const CommonArguments& common, const AbArguments& arguments);
int merge(const CommonArguments& common, const MergeArguments& arguments);
int report(const CommonArguments& common, const std::string& folder);
int history(const CommonArguments& common, const HistoryArguments& arguments);
int list(const CommonArguments& common, const ListArguments& arguments);
int devices(const CommonArguments& common);
int configs(const CommonArguments& common);
int schema();
/// `words` follow "worker": `serve SOCKET`, or `describe [BACKEND GPU]`.
int worker(const std::vector<std::string>& words);

/// Applies --threads, --simd and --device.
void set_up_machine(const CommonArguments& common);
/// Says which columns of a file are used and which are left out.
void tell_columns(const std::string& file, const Table& table,
                  const std::vector<std::size_t>& used);
/// The same, after the warnings of its reading.
void tell_reading(const std::string& file, const Table& table,
                  const std::vector<std::size_t>& used);
/// Tells the user, and returns `status`.
int fail(const CommonArguments& common, const std::string& message, int status);

}  // namespace shiftbench::cli
