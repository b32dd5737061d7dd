#include "shiftbench/core/error.hpp"
#include "shiftbench/results/fields.hpp"
#include "shiftbench/results/record.hpp"

namespace shiftbench {
namespace {

Status read_status(const std::string& name) {
  for (const Status status : {Status::kOk, Status::kFailed, Status::kSkipped}) {
    if (name == name_of(status)) return status;
  }
  refuse_unknown("status", name, {"ok", "failed", "skipped"});
}

std::vector<double> read_times(const Fields& fields, const char* key) {
  std::vector<double> times = fields.numbers(key);
  for (const double time : times) {
    if (!std::isfinite(time) || time < 0) refuse("'{}' holds {}, which is not a time", key, time);
  }
  return times;
}

std::vector<std::string> read_cells(const Json& row) {
  std::vector<std::string> cells;
  for (const Json& cell : row) cells.push_back(plain_text(cell));
  return cells;
}

GpuTiming read_gpu_timing(const Fields& fields) {
  return {.cold_kernel_samples = read_times(fields, "cold_kernel_samples"),
          .sm_mhz = fields.numbers("sm_mhz"),
          .memory_mhz = fields.numbers("memory_mhz"),
          .throttle_reasons = read_cells(fields.list("throttle_reasons")),
          .discarded_samples = fields.count("discarded_samples"),
          .throttled = fields.flag("throttled"),
          .shared = fields.flag("shared_gpu"),
          .joules = fields.number("joules"),
          .flop = fields.number("flop"),
          .bytes = fields.number("bytes"),
          .peak_flop_per_second = fields.number("peak_flop_per_second"),
          .peak_bytes_per_second = fields.number("peak_bytes_per_second")};
}

std::optional<Timing> read_timing(const Fields& fields) {
  Timing timing = {.samples = read_times(fields, "samples"),
                   .kernel_samples = read_times(fields, "kernel_samples"),
                   .probe_samples = read_times(fields, "probe_samples"),
                   .batch = fields.count("batch"),
                   .stopped = fields.text("stopped"),
                   .first_run = fields.number("first_run"),
                   .startup = fields.number("startup"),
                   .shared_cores = fields.flag("shared_cores"),
                   .threads = fields.count("threads"),
                   .cpu = fields.text("cpu"),
                   .device = fields.text("device"),
                   .gpu = read_gpu_timing(fields),
                   .waiting_share = fields.number("waiting_share"),
                   .rounds = fields.count("rounds")};
  if (timing.samples.empty()) return std::nullopt;
  return timing;
}

Plot read_plot(const Fields& fields) {
  Plot plot = {fields.text("title"),
               fields.text("x_label"),
               fields.text("y_label"),
               {},
               fields.flag("logarithmic")};
  for (const Json& entry : fields.list("lines")) {
    const Fields line(entry, "a plot's line");
    plot.lines.push_back(
        {line.text("name"), line.numbers("x"), line.numbers("y"), line.flag("markers")});
  }
  return plot;
}

TextTable read_text_table(const Fields& fields) {
  TextTable table = {fields.text("title"), read_cells(fields.list("columns"))};
  for (const Json& row : fields.list("rows")) {
    table.rows.push_back(read_cells(row));
    table.rows.back().resize(table.columns.size());
  }
  return table;
}

NamedScores read_named_scores(const Fields& owner, const char* key) {
  const Fields numbers(owner[key], key);
  NamedScores scores;
  for (const std::string& name : keys_of(owner.object(key)))
    scores[name] = numbers.number(name.c_str(), NAN);
  return scores;
}

SeriesScores read_series_scores(const Fields& fields) {
  SeriesScores series = {.name = fields.text("name"),
                         .rows = fields.count("rows"),
                         .is_development = fields.flag("development"),
                         .is_compared = fields.flag("compared"),
                         .scores = read_named_scores(fields, "scores"),
                         .refusal = fields.text("refusal")};
  const Fields peers(fields["peers"], "'peers'");
  for (const std::string& metric : keys_of(fields.object("peers")))
    series.peers[metric] = read_named_scores(peers, metric.c_str());
  return series;
}

Findings read_findings(const Fields& fields) {
  Findings findings;
  const Fields metrics(fields["metrics"], "'metrics'");
  const Fields errors(fields["standard_errors"], "'standard_errors'");
  for (const std::string& name : keys_of(fields.object("metrics"))) {
    Metric& metric = findings.metrics.emplace_back(Metric{name, metrics.number(name.c_str(), NAN)});
    if (errors.has(name.c_str())) metric.standard_error = errors.number(name.c_str());
  }
  for (const Json& plot : fields.list("plots"))
    findings.plots.push_back(read_plot({plot, "a plot"}));
  for (const Json& table : fields.list("tables"))
    findings.tables.push_back(read_text_table({table, "a table"}));
  for (const Json& series : fields.list("by_series"))
    findings.by_series.push_back(read_series_scores({series, "a series' scores"}));
  findings.notes = read_cells(fields.list("notes"));
  return findings;
}

}  // namespace

Record parse_record(std::string_view line) {
  const Json json = parse_json(line);
  const Fields fields(json, "a record");
  fields.require({"id", "experiment", "backend", "status"});
  Record record = {.id = fields.text("id"),
                   .sweep = fields.text("sweep"),
                   .number = fields.count("case"),
                   .experiment = fields.text("experiment"),
                   .params = fields.object("params"),
                   .backend = fields.text("backend"),
                   .status = read_status(fields.text("status")),
                   .reason = fields.text("reason"),
                   .lacks_data = fields.flag("lacks_data"),
                   .findings = read_findings(fields),
                   .timing = read_timing({fields["timing"], "'timing'"}),
                   .size = fields.count("size"),
                   .unit = fields.text("unit"),
                   .machine = fields.text("machine"),
                   .pair = fields.text("pair")};
  if (fields.has("verification")) {
    const Fields check(fields["verification"], "'verification'");
    record.verification = {check.flag("passed"), check.number("max_error"), check.count("checked"),
                           check.count("items")};
    if (!record.verification->passed && record.status == Status::kOk) {
      record.status = Status::kFailed;
      record.reason = "it differs from the reference";
    }
  }
  if (record.status != Status::kOk) record.timing.reset();
  for (const auto& [kernel, runner] : fields.object("kernels").items())
    record.kernels[kernel] = plain_text(runner);
  return record;
}

}  // namespace shiftbench
