// The series of a leaderboard, with their true change points.
#pragma once

#include <string>
#include <vector>

#include "shiftbench/core/findings.hpp"
#include "shiftbench/data/recording.hpp"
#include "shiftbench/metrics/segmentation.hpp"

namespace shiftbench {

struct LabelledSeries {
  std::string name;
  Recording recording;
  std::vector<ChangePoints> annotators;
  /// The annotated length of its repeating pattern, or 0.
  std::size_t window = 0;
  /// The scores that came with the data, by method.
  NamedScores peer_f1;
  NamedScores peer_covering;
};

struct LabelledSet {
  std::vector<LabelledSeries> series;
  /// What was left out, and why.
  std::vector<std::string> notes;
};

/// So many series of each kind of change. They are the same at every call.
LabelledSet generated_set(std::size_t each_kind);

/// Whether the default method was developed on a public series of this name.
bool is_development_series(const std::string& name);

}  // namespace shiftbench
