#pragma once

#include "shiftbench/experiments/source.hpp"
#include "shiftbench/metrics/segmentation.hpp"

namespace shiftbench {

enum class SeriesSubset : std::uint8_t { kAll, kDevelopment, kUnseen };

/// A leaderboard's parameters, beside those of its method or of the user's own detector.
struct LeaderboardOptions {
  std::string operator_name;
  std::vector<double> grid;
  std::vector<std::string> per_window;
  std::optional<double> time_limit;
  bool may_refuse_all = false;
  std::uint64_t f1_margin = kDefaultF1Margin;
  SourceOptions source;
  std::optional<std::uint64_t> generated;
  SeriesSubset subset = SeriesSubset::kAll;

  void declare(OptionFields& fields);
};

}  // namespace shiftbench
