#include "shiftbench/detect/watcher.hpp"

#include <deque>
#include <optional>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/operators/backends.hpp"
#include "shiftbench/operators/detector.hpp"

namespace shiftbench {

std::unique_ptr<ChangeStream> live_stream_of(const Method& method, const Params& params,
                                             std::size_t columns) {
  if (!method.watch)
    refuse("the method {} needs the whole series; use `shiftbench detect`", method.name);
  return method.watch(params, columns);
}

/// Gives the complete rows to the method's Stream, and renumbers its alarms to count all rows.
class Watcher::State {
 public:
  // A stream is made at once, so that bad settings are refused before any row has come.
  State(const DetectOptions& options, Engine* engine)
      : method_(&method_named(options.method)),
        params_(params_of(options)),
        stream_(live_stream_of(*method_, params_, 1)),
        engine_(engine) {
    if (!options.columns.empty())
      refuse("a Watcher takes all values of a row; leave out `columns`");
  }

  Engine& engine() {
    if (engine_ == nullptr) engine_ = &own_engine_.emplace(make_engine());
    return *engine_;
  }

  std::vector<ChangeAlarm> extend(Engine& engine, MatrixView rows) {
    for (const double value : rows.flat()) {
      if (std::isfinite(value)) require_usable(value);
    }
    std::vector<ChangeAlarm> alarms;
    for (std::size_t row = 0; row < rows.rows; ++row)
      std::ranges::copy(update(engine, rows.slice(row, 1).flat()), std::back_inserter(alarms));
    return alarms;
  }

  std::vector<ChangeAlarm> update(Engine& engine, std::span<const double> row) {
    check_width(row.size());
    const bool is_complete = std::ranges::all_of(row, [](double x) { return std::isfinite(x); });
    if (is_complete) std::ranges::for_each(row, require_usable);
    if (rows_ == 0) {
      stream_ = live_stream_of(*method_, params_, row.size());
      columns_ = row.size();
    }
    const std::size_t row_number = rows_++;
    if (!is_complete) {
      stream_->skip_row();
      return {};
    }

    ++taken_;
    row_numbers_.push_back(row_number);
    if (row_numbers_.size() > kRemembered) row_numbers_.pop_front();
    StreamOutput output = stream_->update(engine, MatrixView{row.data(), 1, row.size()});
    for (ChangeAlarm& alarm : output.alarms) {
      alarm.change_point = row_number_of(alarm.change_point);
      alarm.detected_at = row_number;
    }
    return std::move(output.alarms);
  }

  std::size_t rows() const { return rows_; }
  std::size_t skipped() const { return rows_ - taken_; }

 private:
  void check_width(std::size_t width) const {
    if (width == 0 || width > kMaxColumns)
      refuse("a row must have from 1 to {} values, not {}", kMaxColumns, width);
    if (rows_ > 0 && width != columns_)
      refuse("row {} has {}, not {}", rows_, counted(width, "value"), columns_);
  }

  /// A change that is placed at a row yet to come goes to the latest row.
  std::size_t row_number_of(std::size_t taken_row) const {
    const auto age = std::clamp<std::size_t>(taken_ - taken_row, 1, row_numbers_.size());
    return row_numbers_[row_numbers_.size() - age];
  }

  const Method* method_;
  Params params_;
  std::unique_ptr<ChangeStream> stream_;
  Engine* engine_;
  std::optional<Engine> own_engine_;
  std::size_t columns_ = 0;
  std::size_t rows_ = 0;
  /// The rows that were complete, and the number of each recent one among all rows.
  std::size_t taken_ = 0;
  std::deque<std::size_t> row_numbers_;
};

Watcher::Watcher() = default;
Watcher::Watcher(const DetectOptions& options)
    : state_(std::make_unique<State>(options, nullptr)) {}
Watcher::Watcher(const DetectOptions& options, Engine& engine)
    : state_(std::make_unique<State>(options, &engine)) {}
Watcher::Watcher(Watcher&&) noexcept = default;
Watcher& Watcher::operator=(Watcher&&) noexcept = default;
Watcher::Watcher(const Watcher& /*other*/) {}
// NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it copies nothing.
Watcher& Watcher::operator=(const Watcher& /*other*/) { return *this; }
Watcher::~Watcher() = default;

// The default state is made at its first use, so a derived class that overrides `take` has none.
Watcher::State& Watcher::state() {
  if (!state_) state_ = std::make_unique<State>(DetectOptions(), nullptr);
  return *state_;
}

std::vector<ChangeAlarm> Watcher::update(std::span<const double> row) {
  return state().update(state().engine(), row);
}

std::vector<ChangeAlarm> Watcher::extend(MatrixView rows) {
  return state().extend(state().engine(), rows);
}

std::vector<Alarm> Watcher::take(Engine& engine, MatrixView rows) {
  return counted_alarms(state().extend(engine, rows));
}

std::size_t Watcher::rows() const { return state_ ? state_->rows() : 0; }
std::size_t Watcher::skipped() const { return state_ ? state_->skipped() : 0; }

}  // namespace shiftbench
