// The frame of the field's sequential tests. Each looks for the first change in one column. After
// an alarm a new test starts at the next row, and first takes some rows that may raise no alarm.
#pragma once

#include <optional>

#include "shiftbench/detect/adapters/from_stream.hpp"

namespace shiftbench {

struct SegmentTestOptions : MethodOptions {
  std::uint64_t warm_up = 50;

  /// The declaration of `warm_up` for a test that standardises its values.
  void declare_warm_up(OptionFields& fields);
};

/// What a test makes of its values so far.
struct SegmentEvidence {
  /// The statistic over its threshold. Above 1 it raises an alarm.
  double strength = 0;
  /// The values before the likeliest change.
  std::uint64_t before_change = 0;
};

class SegmentTest {
 public:
  virtual ~SegmentTest() = default;
  virtual SegmentEvidence add(double value) = 0;
};

/// Turns values into standard scores, by the running deviation of their segment.
class RunningScale {
 public:
  /// Without a warm-up, values are left as they are.
  explicit RunningScale(std::span<const double> warm_up);

  /// From the mean of the values before, as in Hawkins's (1987) self-starting charts.
  double from_running_mean(double value) { return score(value, mean_); }
  /// From the mean of the warm-up, for a test that follows the level itself.
  double from_first_mean(double value) { return score(value, first_mean_); }

 private:
  double score(double value, double centre);
  void learn(double value);

  /// A test is fed the warm-up too, which must not count twice.
  std::size_t learnt_ahead_;
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
  double first_mean_ = 0;
};

/// Makes a test from the warm-up, which the test is then fed.
using SegmentTestMaker = std::function<std::unique_ptr<SegmentTest>(std::span<const double>)>;

std::unique_ptr<ChangeStream> restarting_stream(std::size_t warm_up, SegmentTestMaker make);

/// The Method of a test that is constructed from its Options and the warm-up. Each column gets a
/// test of its own, and an equal share of the false alarms.
template <class Test, class Options>
Method method_from_segment_test(std::string name, std::string summary) {
  const auto make = [](const Params& params, std::size_t columns) {
    auto options = method_options_from<Options>(params);
    options.false_alarm_rate /= static_cast<double>(columns);
    const SegmentTestMaker make_test = [options](std::span<const double> warm_up) {
      return std::make_unique<Test>(options, warm_up);
    };
    return on_each_column(columns, [&] { return restarting_stream(options.warm_up, make_test); });
  };
  return method_from_stream(std::move(name), std::move(summary), specs_of<Options>(), make);
}

}  // namespace shiftbench
