#include "shiftbench/core/statistics.hpp"
#include "shiftbench/results/rates.hpp"
#include "shiftbench/results/record.hpp"

namespace shiftbench {
namespace {

/// `quantity` is "flop" or "bytes".
void add_rate(Json& json, const std::string& quantity, double amount, double peak,
              const std::optional<Rate>& rate) {
  if (!rate) return;
  json[quantity] = amount;
  json[quantity + "_per_second"] = rate->per_second;
  if (!rate->share_of_peak) return;
  json["peak_" + quantity + "_per_second"] = peak;
  json[quantity + "_share_of_peak"] = *rate->share_of_peak;
}

void add_gpu_timing(Json& json, const Timing& timing) {
  const GpuTiming& gpu = timing.gpu;
  json["kernel_samples"] = timing.kernel_samples;
  json["kernel_median"] = median(timing.kernel_samples);
  if (timing.stopped != "once") json["l2"] = "warm";
  if (!gpu.cold_kernel_samples.empty()) {
    json["cold_kernel_samples"] = gpu.cold_kernel_samples;
    json["cold_kernel_median"] = median(gpu.cold_kernel_samples);
  }
  json["startup"] = timing.startup;
  json["shared_gpu"] = gpu.shared;
  if (!gpu.sm_mhz.empty()) {
    json["sm_mhz"] = gpu.sm_mhz;
    json["memory_mhz"] = gpu.memory_mhz;
    json["throttle_reasons"] = gpu.throttle_reasons;
    json["discarded_samples"] = gpu.discarded_samples;
    json["throttled"] = gpu.throttled;
  }
  if (gpu.joules > 0) json["joules"] = gpu.joules;
  add_rate(json, "flop", gpu.flop, gpu.peak_flop_per_second, flop_rate(timing));
  add_rate(json, "bytes", gpu.bytes, gpu.peak_bytes_per_second, byte_rate(timing));
}

Json timing_to_json(const Timing& timing) {
  Json json = {{"samples", timing.samples}, {"median", median(timing.samples)}};
  if (timing.samples.size() > 1) json["spread"] = relative_spread(timing.samples);
  if (!timing.kernel_samples.empty()) add_gpu_timing(json, timing);
  if (!timing.probe_samples.empty()) json["probe_samples"] = timing.probe_samples;
  json["batch"] = timing.batch;
  json["stopped"] = timing.stopped;
  json["first_run"] = timing.first_run;
  json["shared_cores"] = timing.shared_cores;
  if (timing.waiting_share > 0) json["waiting_share"] = timing.waiting_share;
  if (timing.rounds > 0) json["rounds"] = timing.rounds;
  json["threads"] = timing.threads;
  json["cpu"] = timing.cpu;
  json["device"] = timing.device;
  return json;
}

void add_metrics(Json& json, const std::vector<Metric>& metrics) {
  Json values = Json::object();
  Json errors = Json::object();
  for (const Metric& metric : metrics) {
    values[metric.name] = number_to_json(metric.value);
    if (metric.standard_error) errors[metric.name] = number_to_json(*metric.standard_error);
  }
  json["metrics"] = std::move(values);
  if (!errors.empty()) json["standard_errors"] = std::move(errors);
}

Json series_scores_to_json(const SeriesScores& series) {
  Json json = {{"name", series.name},
               {"rows", series.rows},
               {"development", series.is_development},
               {"compared", series.is_compared},
               {"scores", series.scores}};
  if (!series.peers.empty()) json["peers"] = series.peers;
  if (!series.refusal.empty()) json["refusal"] = series.refusal;
  return json;
}

}  // namespace

std::string_view name_of(Status status) {
  if (status == Status::kOk) return "ok";
  return status == Status::kFailed ? "failed" : "skipped";
}

const Metric* Record::metric(std::string_view name) const {
  const auto found = std::ranges::find(findings.metrics, name, &Metric::name);
  return found == findings.metrics.end() ? nullptr : &*found;
}

Json to_json(const Plot& plot) {
  Json lines = Json::array();
  for (const Line& line : plot.lines) {
    lines.push_back({{"name", line.name},
                     {"x", numbers_to_json(line.x)},
                     {"y", numbers_to_json(line.y)},
                     {"markers", line.markers}});
  }
  return {{"title", plot.title},
          {"x_label", plot.x_label},
          {"y_label", plot.y_label},
          {"logarithmic", plot.logarithmic},
          {"lines", std::move(lines)}};
}

Json to_json(const Verification& verification) {
  return {{"passed", verification.passed},
          {"max_error", number_to_json(verification.max_error)},
          {"checked", verification.checked},
          {"items", verification.items}};
}

Json to_json(const Record& record) {
  Json json = Json::object();
  json["id"] = record.id;
  json["sweep"] = record.sweep;
  json["case"] = record.number;
  json["experiment"] = record.experiment;
  json["params"] = record.params;
  json["backend"] = record.backend;
  json["status"] = name_of(record.status);
  if (!record.reason.empty()) json["reason"] = record.reason;
  if (record.lacks_data) json["lacks_data"] = true;
  add_metrics(json, record.findings.metrics);
  if (record.timing) json["timing"] = timing_to_json(*record.timing);
  if (record.verification) json["verification"] = to_json(*record.verification);
  if (!record.kernels.empty()) json["kernels"] = record.kernels;
  if (record.size > 0) {
    json["size"] = record.size;
    json["unit"] = record.unit;
  }
  json["machine"] = record.machine;
  if (!record.pair.empty()) json["pair"] = record.pair;
  for (const Plot& plot : record.findings.plots) json["plots"].push_back(to_json(plot));
  for (const TextTable& table : record.findings.tables) {
    json["tables"].push_back(
        {{"title", table.title}, {"columns", table.columns}, {"rows", table.rows}});
  }
  for (const SeriesScores& series : record.findings.by_series)
    json["by_series"].push_back(series_scores_to_json(series));
  if (!record.findings.notes.empty()) json["notes"] = record.findings.notes;
  return json;
}

}  // namespace shiftbench
