#include "shiftbench/analysis/pooling.hpp"

#include <cmath>
#include <numeric>

#include "shiftbench/core/statistics.hpp"

namespace shiftbench {

std::optional<PooledMetric> pooled(const Records& records, const std::string& name) {
  std::vector<double> values;
  double stated_variance = 0;
  for (const Record* record : records) {
    const Metric* const metric = record->metric(name);
    if (name == "seconds" && record->timing) {
      values.push_back(median(record->timing->samples));
      stated_variance = NAN;
    }
    if (metric == nullptr) continue;
    values.push_back(metric->value);
    stated_variance += std::pow(metric->standard_error.value_or(NAN), 2);
  }
  if (values.empty()) return std::nullopt;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (!std::isnan(stated_variance))
    return PooledMetric{{name, mean, std::sqrt(stated_variance) / count}};
  if (values.size() == 1) return PooledMetric{{name, mean}};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return PooledMetric{{name, mean, std::sqrt(squares / (count - 1) / count)}, count - 1};
}

}  // namespace shiftbench
