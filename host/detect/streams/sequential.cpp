#include "shiftbench/detect/streams/sequential.hpp"

#include <algorithm>
#include <cmath>

namespace shiftbench {
namespace {

class RestartingStream final : public ChangeStream {
 public:
  RestartingStream(std::size_t warm_up, SegmentTestMaker make)
      : warm_up_(warm_up), make_(std::move(make)) {}

 private:
  void take(Engine& /*engine*/, MatrixView rows, StreamOutput& output) override {
    for (const double value : samples_in(rows)) {
      const SegmentEvidence evidence = evidence_after(value);
      ++rows_;
      if (evidence.strength <= 1) continue;
      // The stream's first row starts no new segment.
      output.alarms.push_back(
          {.change_point = std::max<std::uint64_t>(segment_start_ + evidence.before_change, 1),
           .detected_at = rows_ - 1,
           .strength = evidence.strength});
      segment_start_ = rows_;
      first_values_.clear();
      test_.reset();
    }
  }

  SegmentEvidence evidence_after(double value) {
    if (first_values_.size() < warm_up_) {
      first_values_.push_back(value);
      return {};
    }
    if (!test_) {
      test_ = make_(first_values_);
      for (const double first : first_values_) test_->add(first);
    }
    return test_->add(value);
  }

  std::size_t warm_up_;
  SegmentTestMaker make_;
  std::vector<double> first_values_;
  std::unique_ptr<SegmentTest> test_;
  std::uint64_t segment_start_ = 0;
  std::uint64_t rows_ = 0;
};

}  // namespace

void SegmentTestOptions::declare_warm_up(OptionFields& fields) {
  fields.add("warm_up", warm_up, {0, 1e5},
             "rows that give a segment its first mean and deviation; below 2, they are 0 and 1");
}

RunningScale::RunningScale(std::span<const double> warm_up) : learnt_ahead_(warm_up.size()) {
  for (const double value : warm_up) learn(value);
  first_mean_ = mean_;
}

// Welford's recursion.
void RunningScale::learn(double value) {
  const double error = value - mean_;
  ++count_;
  mean_ += error / count_;
  squares_ += error * (value - mean_);
}

double RunningScale::score(double value, double centre) {
  /// Any new value after constant ones gets this score. A larger one would swamp a variance.
  constexpr double kLargestScore = 100;
  if (count_ < 2) return value;
  const double deviation = std::sqrt(squares_ / (count_ - 1));
  if (learnt_ahead_ > 0) {
    --learnt_ahead_;
  } else {
    learn(value);
  }
  if (value == centre) return 0;
  return std::clamp((value - centre) / deviation, -kLargestScore, kLargestScore);
}

std::unique_ptr<ChangeStream> restarting_stream(std::size_t warm_up, SegmentTestMaker make) {
  return std::make_unique<RestartingStream>(warm_up, std::move(make));
}

}  // namespace shiftbench
