// The libFuzzer targets, one for each parser of data files that shiftbench has of its own. They are
// one program, which takes its target from the name that it is run by, such as fuzz-text. Any input
// must be read or refused.
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "shiftbench/core/error.hpp"
#include "shiftbench/data/inputs.hpp"
#include "shiftbench/data/readers/archives.hpp"
#include "shiftbench/data/readers/formats.hpp"
#include "shiftbench/data/readers/live_rows.hpp"
#include "shiftbench/data/readers/wfdb.hpp"
#include "shiftbench/data/roles.hpp"
#include "shiftbench/data/series/arrange.hpp"
#include "shiftbench/engine/registry.hpp"
#include "support/scratch.hpp"
#include "support/zip.hpp"

// The fuzzers have no back end, and one thread makes each finding repeatable.
int shiftbench::thread_count() { return 1; }
void shiftbench::run_in_parallel(std::size_t count, const std::function<void(std::size_t)>& body) {
  for (std::size_t i = 0; i < count; ++i) body(i);
}

namespace shiftbench::fuzzing {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// Runs the later stages too, and stops if they give what no caller expects.
void run_later_stages(Table table, const ReadOptions& options = {}) {
  reading::arrange(table, options);
  for (const Column& column : table.columns) require(column.texts.size() <= column.values.size());
  const Recording recording = recording_of(table, {});
  describe_choice(table, recording.places);
  const auto is_usable = [](double value) { return number_problem(value).empty(); };
  require(std::ranges::all_of(recording.complete_rows.values, is_usable));
  require(table.lines.empty() || table.lines.size() == recording.length);
  require(std::ranges::all_of(select_inputs(table, {}, NeedsY::kNo).x.values, is_usable));
}

/// An input that stands for several files has a dividing line between them.
std::vector<std::string> files_in(std::string_view bytes, std::size_t count) {
  constexpr std::string_view kDivider = "\n=next=\n";
  std::vector<std::string> files;
  while (files.size() < count) {
    const std::size_t end = std::min(bytes.find(kDivider), bytes.size());
    files.emplace_back(bytes.substr(0, end));
    bytes.remove_prefix(std::min(end + kDivider.size(), bytes.size()));
  }
  return files;
}

/// Without the wait for the disk that Scratch::write has.
std::string save_quickly(const std::string& name, const std::string& content) {
  static const test::Scratch scratch;
  std::ofstream(scratch.path(name), std::ios::binary) << content;
  return scratch.path(name);
}

/// Each letter stands for a flag.
ReadOptions options_in(std::string_view letters) {
  const auto has = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  ReadOptions options;
  if (has('a')) options.direction = "across";
  if (has('b')) options.by = "1";
  if (has('c')) options.decimal = "comma";
  if (has('d')) options.drop = {"0"};
  if (has('h')) options.header = "yes";
  if (has('k')) options.skip = 1;
  if (has('m')) options.missing = {"0"};
  if (has('n')) options.header = "no";
  if (has('s')) options.scenario = "0";
  if (has('t')) options.time = "0";
  return options;
}

/// A table, and then its flags, of which `w` reads it as `watch` does.
void fuzz_text(const std::string& bytes) {
  const std::vector<std::string> parts = files_in(bytes, 2);
  const ReadOptions options = options_in(parts[1]);
  if (!parts[1].starts_with('w'))
    return run_later_stages(parse_stored(parts[0], "-", options), options);
  std::istringstream input(parts[0]);
  read_live_rows(input, {}, options, [](const std::string&) {}, [](const LiveRow&) {});
}

void fuzz_json(const std::string& bytes) { run_later_stages(reading::read_json(bytes, {})); }

/// The parts are packed here, since a changed archive would hardly ever pass its checksums.
void fuzz_workbook(const std::string& bytes) {
  const std::vector<std::string> parts = files_in(bytes, 5);
  const std::string archive = test::zipped({{"xl/worksheets/sheet1.xml", parts[0]},
                                            {"xl/workbook.xml", parts[1]},
                                            {"xl/_rels/workbook.xml.rels", parts[2]},
                                            {"xl/styles.xml", parts[3]},
                                            {"xl/sharedStrings.xml", parts[4]}});
  run_later_stages(parse_stored(archive, "-"));
}

/// An array, or else an archive.
void fuzz_numpy(const std::string& bytes) {
  const bool is_packed =
      bytes.starts_with(reading::kGzipMagic) || bytes.starts_with(reading::kZipMagic);
  run_later_stages(is_packed ? parse_stored(bytes, "-") : reading::read_npy(bytes, {}));
}

void fuzz_edf(const std::string& bytes) { run_later_stages(reading::parse_edf(bytes, {})); }

/// A header, a signal file and a segment's header.
void fuzz_wfdb(const std::string& bytes) {
  const std::vector<std::string> files = files_in(bytes, 3);
  save_quickly("r.dat", files[1]);
  save_quickly("s.hea", files[2]);
  run_later_stages(read_wfdb_signals(save_quickly("r.hea", files[0])));
}

void fuzz_annotations(const std::string& bytes) {
  static const std::string header = save_quickly("r.hea", "r 0 250\n");
  run_later_stages(parse_wfdb_annotations(header, bytes));
}

struct FuzzTarget {
  std::string_view name;
  void (*run)(const std::string& bytes);
};

constexpr FuzzTarget kTargets[] = {{"text", fuzz_text},
                                   {"json", fuzz_json},
                                   {"workbook", fuzz_workbook},
                                   {"numpy", fuzz_numpy},
                                   {"edf", fuzz_edf},
                                   {"wfdb", fuzz_wfdb},
                                   {"annotations", fuzz_annotations}};

const FuzzTarget* chosen_target = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** words) {
  const std::string_view program = (*words)[0];
  chosen_target = &find_named(kTargets, "target", program.substr(program.rfind('-') + 1));
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    chosen_target->run({data, size});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}

}  // namespace shiftbench::fuzzing
