// Demšar's critical-difference diagram. An axis of mean ranks has the best at its left end. A line
// leads from each method's rank to its name: to the left for the better half, and to the right for
// the other. Bars under the axis join the methods that the tests do not tell apart.
#include <fmt/core.h>

#include "shiftbench/analysis/ranking/diagrams.hpp"
#include "shiftbench/analysis/ranking/svg.hpp"

namespace shiftbench {
namespace {

class CriticalDifferenceDiagram {
 public:
  explicit CriticalDifferenceDiagram(const BoardRanking& ranked)
      : entrants_(ranked.entrants), ranking_(ranked.ranking) {
    for (std::size_t place = 0; place < count(); ++place) {
      const double width = static_cast<double>(label_of(place).size()) * svg::kCharacterWidth;
      const double room = std::min(width + 2 * kGap, kWidestLabel);
      if (is_on_left(place)) {
        left_ = std::max(left_, room);
      } else {
        right_ = std::min(right_, svg::kWidth - room);
      }
    }
  }

  std::string markup() {
    draw_axis();
    draw_critical_difference();
    for (std::size_t place = 0; place < count(); ++place) draw_method(place);
    for (std::size_t i = 0; i < ranking_.groups.size(); ++i) {
      const RankGroup& group = ranking_.groups[i];
      const double y = kAxisY + kGap + static_cast<double>(i) * kBarSpacing;
      canvas_.line({{x_of(rank_at(group.first)), y}, {x_of(rank_at(group.last)), y}}, "bar");
    }
    return canvas_.markup(y_of_row((count() + 1) / 2));
  }

 private:
  static constexpr double kAxisY = 50;
  static constexpr double kGap = 8;
  static constexpr double kTick = 4;
  static constexpr double kBarSpacing = 6;
  static constexpr double kRowSpacing = 16;
  static constexpr double kWidestLabel = 240;

  std::size_t count() const { return ranking_.order.size(); }
  bool is_on_left(std::size_t place) const { return 2 * place < count(); }
  double rank_at(std::size_t place) const { return ranking_.mean_ranks[ranking_.order[place]]; }
  const Entrant& entrant_at(std::size_t place) const { return entrants_[ranking_.order[place]]; }

  std::string label_of(std::size_t place) const {
    const std::string name = svg::shortened(entrant_at(place).name);
    return is_on_left(place) ? fmt::format("{}  {:.1f}", name, rank_at(place))
                             : fmt::format("{:.1f}  {}", rank_at(place), name);
  }

  double x_of(double rank) const {
    return std::lerp(left_, right_, (rank - 1) / static_cast<double>(count() - 1));
  }

  double y_of_row(std::size_t row) const {
    const double bars = static_cast<double>(ranking_.groups.size()) * kBarSpacing;
    return kAxisY + 2 * kGap + bars + static_cast<double>(row) * kRowSpacing;
  }

  void draw_axis() {
    constexpr std::size_t kMostNumbers = 10;
    constexpr std::size_t kRoundStep = 5;
    const std::size_t step =
        count() <= kMostNumbers ? 1 : kRoundStep * (1 + count() / (kRoundStep * kMostNumbers));
    canvas_.line({{left_, kAxisY}, {right_, kAxisY}}, "axis");
    for (std::size_t rank = 1; rank <= count(); ++rank) {
      const double x = x_of(static_cast<double>(rank));
      canvas_.line({{x, kAxisY - kTick}, {x, kAxisY}}, "axis");
      if (rank == 1 || rank % step == 0)
        canvas_.text({x, kAxisY - kTick - kGap}, svg::Anchor::kMiddle, std::to_string(rank));
    }
  }

  /// With few series it can exceed the whole axis, and is then only given as a number.
  void draw_critical_difference() {
    constexpr double kY = 20;
    const double end = x_of(1 + ranking_.critical_difference);
    canvas_.text({left_, kY - kTick - kGap}, svg::Anchor::kStart,
                 fmt::format("critical difference {:.1f}", ranking_.critical_difference), "faint");
    if (end > right_) return;
    canvas_.line({{left_, kY}, {end, kY}}, "axis");
    for (const double x : {left_, end}) canvas_.line({{x, kY - kTick}, {x, kY + kTick}}, "axis");
  }

  void draw_method(std::size_t place) {
    const bool goes_left = is_on_left(place);
    // The outermost methods get the top rows, so that no lines cross.
    const double y = y_of_row(goes_left ? place : count() - 1 - place);
    const double x = x_of(rank_at(place));
    const double outwards = goes_left ? -kGap : kGap;
    const double end = (goes_left ? left_ : right_) + outwards;
    const std::string_view style = entrant_at(place).is_peer() ? "peer" : "ours";
    canvas_.line({{x, kAxisY}, {x, y}, {end, y}}, style);
    canvas_.text({end + outwards / 2, y}, goes_left ? svg::Anchor::kEnd : svg::Anchor::kStart,
                 label_of(place), style);
  }

  const std::vector<Entrant>& entrants_;
  const Ranking& ranking_;
  /// The ends of the axis.
  double left_ = 0;
  double right_ = svg::kWidth;
  svg::Canvas canvas_;
};

}  // namespace

std::string critical_difference_svg(const BoardRanking& ranked) {
  return CriticalDifferenceDiagram(ranked).markup();
}

}  // namespace shiftbench
