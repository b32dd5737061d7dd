#include <malloc.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <filesystem>

#include "shiftbench/cli/commands.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/operators/backends.hpp"
#include "shiftbench/sweep/build_info.hpp"
#include "shiftbench/sweep/workers/program.hpp"

namespace shiftbench::cli {
namespace {

/// The grammar of the command line.
class Parser {
 public:
  Parser() {
    app_.set_version_flag(
        "--version", fmt::format("shiftbench {} ({})", build_info().version, build_info().commit));
    app_.require_subcommand(0, 1)->fallthrough();
    add_run();
    add_inspect();
    add_compute();
    add_detect_commands();
    add_forest_commands();
    add_verify();
    add_compare();
    add_ab();
    add_folder_commands();
    add_history();
    add_information_commands();
    app_.add_option("--backend", common_.backend, "auto, reference, cpu or cuda");
    app_.add_option("--device", common_.device,
                    "The number of a GPU that `devices` lists, or for `run` all; 0 unless set");
    app_.add_option("--threads", common_.threads,
                    "Threads of the cpu back end; all cores unless set")
        ->check(CLI::Range(1, 4096));
    app_.add_option("--simd", common_.simd,
                    "An instruction set that `devices` lists; the best unless set");
    app_.add_flag("--json", common_.json, "Print one JSON object and nothing else");
  }

  int execute(int count, char** words) {
    const std::vector<std::string> given(words + std::min(count, 1), words + count);
    // Only shiftbench itself starts a worker, so the grammar and its help leave that out.
    if (!given.empty() && given.front() == "worker")
      return worker({given.begin() + 1, given.end()});
    try {
      if (!given.empty() && !given.front().starts_with('-'))
        find_named(commands_, "command", given.front());
      app_.parse(count, words);
      run_.all_gpus = app_.got_subcommand("run") && common_.device == "all";
      if (run_.all_gpus) common_.device.clear();
      set_up_machine(common_);
      for (const Command& command : commands_) {
        if (app_.got_subcommand(command.name)) return command.action();
      }
      return fail(common_, "name a command; `shiftbench --help` lists them", kBadInput);
    } catch (const CLI::Success& request) {
      const int status = app_.exit(request);
      return asks_about_operator(given) ? list({}, {given[1]}) : status;
    } catch (const CLI::ParseError& error) {
      common_.json = std::ranges::count(given, "--json") > 0;
      return fail(common_, std::string(error.what()) + "; see --help", kBadInput);
    }
  }

  const CommonArguments& common() const { return common_; }

 private:
  struct Command {
    std::string name;
    std::function<int()> action;
  };

  static bool asks_about_operator(const std::vector<std::string>& given) {
    return given.size() > 2 && given[0] == "compute" && !given[1].starts_with('-');
  }

  CLI::App& add_command(const std::string& name, const std::string& summary,
                        std::function<int()> action) {
    commands_.push_back({name, std::move(action)});
    return *app_.add_subcommand(name, summary)
                ->footer(
                    "`shiftbench --help` lists --backend, --device, --threads, --simd and --json.");
  }

  static void add_repeatable(CLI::App& command, const std::string& name,
                             std::vector<std::string>& values, const std::string& meaning) {
    // Each value is taken whole; CLI11 would split one that looks like [a,b].
    command
        .add_option_function<std::string>(
            name, [](const std::string&) {}, meaning + "; repeatable")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast)
        ->each([&values](const std::string& value) { values.push_back(value); });
  }

  void add_reading_flags(CLI::App& command) {
    ReadOptions& reading = common_.reading;
    CLI::App& group =
        *command.add_option_group("Reading", "Overrides of what `shiftbench inspect` shows");
    add_repeatable(group, "--drop", reading.drop, "A column to leave out");
    group.add_option("--sheet", reading.sheet, "A sheet, a variable, or a file of an archive");
    group.add_option("--separator", reading.separator, "One character, tab, space or none");
    group.add_option("--skip", reading.skip, "The number of lines above the table and its header")
        ->check(CLI::Range(0, 100'000'000));
    group.add_option("--header", reading.header, "yes or no");
    group.add_option("--decimal", reading.decimal, "point or comma: the decimal mark in 1,234");
    add_repeatable(group, "--missing", reading.missing, "A cell that marks a missing value");
    group.add_option("--direction", reading.direction, "down or across: the way that time runs");
    group.add_option("--time", reading.time, "The column of times");
    group.add_option("--dates", reading.dates, "dmy, mdy or ymd");
    group.add_option("--by", reading.by, "The column that tells the series of a long table apart");
    group.add_flag("--keep-order", reading.keep_order, "Neither sort nor split the rows");
  }

  void add_inspect() {
    CLI::App& command = add_command("inspect", "Show how a file is read",
                                    [this] { return inspect(common_, file_); });
    command.add_option("FILE", file_, "A table or a recording; - for standard input")->required();
    add_reading_flags(command);
  }

  void add_run() {
    CLI::App& command =
        add_command("run", "Run a sweep, or resume it", [this] { return run(common_, run_); });
    command
        .add_option("CONFIG", run_.config,
                    "A JSON config, or a name that `shiftbench configs` lists")
        ->required();
    command.add_option("--out", run_.out, "The result folder; a new one under runs/ unless set");
    add_repeatable(command, "--set", run_.settings,
                   "KEY=VALUE: a parameter, or a key such as timing.max_seconds");
    command.add_option("--shard", run_.shard, "I/N: run part I of N, counted from 0");
    command.add_option("--jobs", run_.jobs, "Untimed cases to run side by side")
        ->capture_default_str();
    command.add_flag("--dry-run", run_.dry_run, "Check the config and count its cases");
    command.add_flag("--retry-failed", run_.retry_failed, "When resuming, run failed cases again");
  }

  void add_compute() {
    CLI::App& command = add_command("compute", "Apply one operator to a file",
                                    [this] { return compute(common_, compute_); });
    command.add_option("OP", compute_.op, "An operator; see `shiftbench list`")->required();
    command.add_option("FILE", compute_.file, "A table or a recording; - for standard input")
        ->required();
    add_repeatable(command, "--column", compute_.columns,
                   "A column of x, by name or by number from 0");
    add_repeatable(command, "--against", compute_.against, "A column of y");
    add_repeatable(command, "--set", compute_.settings,
                   "KEY=VALUE: a parameter; see `shiftbench list OP`");
    command.add_flag("--each", compute_.each,
                     "Take every data column, or every --column, as a series of its own");
    command.add_flag("--verify", compute_.verify, "Check the result against the reference");
    add_reading_flags(command);
  }

  void add_detect_commands() {
    CLI::App& detecting = add_command("detect", "Where does a series change?",
                                      [this] { return detect(common_, detect_); });
    detecting.add_option("FILE", detect_.file, "A table or a recording; - for standard input")
        ->required();
    detecting.add_option("--plot", detect_.page, "Write a page with the series and its changes");
    CLI::App& watching = add_command(
        "watch", "Read samples from standard input, and print a JSON line for each alarm",
        [this] { return watch(common_, detect_); });
    for (CLI::App* command : {&detecting, &watching}) {
      command->add_option("--method", detect_.method, "Any NAME of the operators changes_NAME")
          ->capture_default_str();
      add_repeatable(*command, "--column", detect_.columns,
                     "A column, by name or by number from 0; all data columns unless set");
      add_repeatable(*command, "--set", detect_.settings,
                     "KEY=VALUE: a parameter; see `shiftbench list changes_NAME`");
      add_reading_flags(*command);
    }
  }

  void add_forest_commands() {
    for (const bool selects : {false, true}) {
      CLI::App& command = add_command(selects ? "select" : "train",
                                      selects ? "Find the few features that a forest needs"
                                              : "Train a forest on labelled recordings",
                                      [this, selects] { return train(common_, forest_, selects); });
      command.add_option("FILE", forest_.files, "Tables with a row for each time step")->required();
      command.add_option("--label", forest_.label, "The column of labels; 0 means no change")
          ->required();
      command.add_option("--scenario", forest_.scenario,
                         "The column that tells recordings apart; each file is one unless set");
      add_repeatable(command, "--column", forest_.columns,
                     "A sensor; all other numeric columns unless set");
      add_repeatable(command, "--set", forest_.settings,
                     "KEY=VALUE: a parameter; see `shiftbench list train`");
      command.add_option("--out", forest_.model, "Save the model here");
      add_reading_flags(command);
    }
    CLI::App& command = add_command("predict", "Label each row of a recording",
                                    [this] { return predict(common_, forest_); });
    command.add_option("MODEL", forest_.model, "A model of `train` or `select`")->required();
    command.add_option("FILE", forest_.files, "A table with the model's sensors")
        ->required()
        ->expected(1);
    add_reading_flags(command);
  }

  void add_verify() {
    CLI::App& command =
        add_command("verify", "Check every kernel of a back end against the reference",
                    [this] { return verify(common_, verify_); });
    add_repeatable(command, "--kernel", verify_.kernels, "Check only this kernel");
    command.add_flag("--quick", verify_.quick, "Leave out the checks of very many windows");
  }

  void add_compare() {
    CLI::App& command = add_command("compare", "Did results or speed regress?",
                                    [this] { return compare(common_, compare_); });
    command.add_option("BASE", compare_.base, "A result folder")->required();
    command.add_option("NEW", compare_.now,
                       "A later result folder; with --backends, BASE unless set");
    command.add_option("--backends", compare_.backends, "A,B: set back end B beside back end A")
        ->delimiter(',')
        ->expected(2)
        ->allow_extra_args(false);
    add_judging_options(command, compare_);
    command.add_flag("--across-machines", compare_.across_machines,
                     "Judge times from different machines");
  }

  void add_ab() {
    CLI::App& command = add_command("ab", "Compare two builds or settings, interleaved",
                                    [this] { return ab(common_, ab_); });
    command.add_option("CONFIG", ab_.config, "A config, as for `run`")->required();
    command.add_option("--base", ab_.base.program, "The base's shiftbench; this one unless set");
    command.add_option("--new", ab_.now.program, "The new shiftbench; this one unless set");
    add_repeatable(command, "--set", ab_.settings, "KEY=VALUE: a setting of both sides");
    add_repeatable(command, "--base-set", ab_.base.settings, "KEY=VALUE: a setting of the base");
    add_repeatable(command, "--new-set", ab_.now.settings, "KEY=VALUE: a setting of the new side");
    command.add_option("--out", ab_.out, "Gets the folders base and new; under runs/ unless set");
    command.add_option("--max-seconds", ab_.max_seconds, "The budget of each case")
        ->capture_default_str();
    add_judging_options(command, ab_.judging);
    command.footer("Each side has one thread, unless --threads gives it more.\n" +
                   command.get_footer());
  }

  static void add_judging_options(CLI::App& command, CompareArguments& arguments) {
    command.add_option("--format", arguments.format, "What to print")
        ->check(CLI::IsMember({"table", "json", "markdown", "junit"}));
    command.add_option("--tolerance", arguments.tolerance,
                       "How far a metric may move, absolute plus relative; replaces the config's");
    command
        .add_option("--min-effect", arguments.min_effect, "The least change of time that counts")
        ->capture_default_str();
    command.add_option("--confidence", arguments.confidence, "That all intervals hold together")
        ->capture_default_str();
    command.add_flag("--metrics-only", arguments.metrics_only, "Do not judge speed");
    command.add_flag("--fail-on-missing", arguments.fail_on_missing,
                     "Count a case as a regression if only the base has its result");
  }

  void add_folder_commands() {
    CLI::App& merging = add_command("merge", "Join shards into one result folder",
                                    [this] { return merge(common_, merge_); });
    merging.add_option("DIR", merge_.folders, "Result folders of one config and build")->required();
    merging.add_option("--out", merge_.out, "The folder to write")->required();
    add_command("report", "Write DIR/report.html and DIR/report.csv",
                [this] { return report(common_, folder_); })
        .add_option("DIR", folder_, "A result folder")
        ->required();
  }

  void add_history() {
    CLI::App& command = add_command("history", "Times and metrics over many runs, and their steps",
                                    [this] { return history(common_, history_); });
    command
        .add_option("DIR", history_.folders,
                    "Result folders or Google Benchmark's JSON, the oldest first")
        ->required();
    command.add_option("--out", history_.page, "The page to write")->capture_default_str();
    command.add_option("--min-effect", history_.min_effect, "The least change of time that counts")
        ->capture_default_str();
  }

  void add_information_commands() {
    CLI::App& listing =
        add_command("list", "Operators, experiments, generators and their parameters",
                    [this] { return list(common_, list_); });
    listing.add_option("NAME", list_.name, "Describe this one");
    listing.add_flag("--markdown", list_.markdown, "Print the reference page of the docs");
    add_command("devices", "Back ends and GPUs, and why one is unavailable",
                [this] { return devices(common_); });
    add_command("configs", "The configs that ship with shiftbench",
                [this] { return configs(common_); });
    add_command("schema", "Print the JSON Schema of configs", schema);
  }

  CLI::App app_{"Benchmarks of change, drift and novelty detectors on CPU and GPU", "shiftbench"};
  std::vector<Command> commands_;
  CommonArguments common_;
  RunArguments run_;
  ComputeArguments compute_;
  DetectArguments detect_;
  ForestArguments forest_;
  VerifyArguments verify_;
  CompareArguments compare_;
  AbArguments ab_;
  MergeArguments merge_;
  HistoryArguments history_;
  ListArguments list_;
  std::string folder_;
  std::string file_;
};

int execute(int count, char** words) {
  Parser parser;
  try {
    return parser.execute(count, words);
  } catch (const InputError& error) {
    return fail(parser.common(), error.what(), kBadInput);
  } catch (const std::filesystem::filesystem_error& error) {
    return fail(parser.common(), error.path1().string() + ": " + error.code().message(), kBadInput);
  } catch (const BackendUnavailable& error) {
    return fail(parser.common(), error.what(), kNoBackend);
  } catch (const std::bad_alloc&) {
    return fail(parser.common(), "out of memory", kCheckFailed);
  } catch (const std::exception& error) {
    return fail(parser.common(), error.what(), kCheckFailed);
  }
}

}  // namespace
}  // namespace shiftbench::cli

// NOLINTNEXTLINE(bugprone-exception-escape): only a fault in the grammar can escape.
int main(int count, char** words) {
  // Past a file-size limit, a write should fail as on a full disk, and not kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  // Kernels free and take the same scratch again and again; keep it from going back to the system.
  mallopt(M_TOP_PAD, 4 << 20);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  shiftbench::serve_as_own_worker();
  return shiftbench::cli::execute(count, words);
}
