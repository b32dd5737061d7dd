// A dot for each method: its mean score against its time, on a logarithmic axis. A line joins the
// Pareto front. Peers have no time, so the best of them is a level line. Names are placed from the
// best method down, each at the nearest spot beside its dot that is still free.
#include <fmt/core.h>

#include "shiftbench/analysis/ranking/diagrams.hpp"
#include "shiftbench/analysis/ranking/svg.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

struct TimedScore {
  std::string name;
  double seconds = 0;
  double score = 0;
};

struct PixelBox {
  double left = 0;
  double right = 0;
  double top = 0;
  double bottom = 0;

  bool overlaps(const PixelBox& other) const {
    return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
  }
  bool holds(const PixelBox& other) const {
    return left <= other.left && other.right <= right && top <= other.top && other.bottom <= bottom;
  }
};

class QualityAgainstTimePlot {
 public:
  /// `methods` has the best score first.
  QualityAgainstTimePlot(std::vector<TimedScore> methods, std::optional<TimedScore> best_peer)
      : methods_(std::move(methods)), best_peer_(std::move(best_peer)) {
    const auto [fastest, slowest] = std::ranges::minmax(methods_, {}, &TimedScore::seconds);
    first_decade_ = static_cast<int>(std::floor(std::log10(fastest.seconds)));
    last_decade_ = static_cast<int>(std::floor(std::log10(slowest.seconds))) + 1;
    const double peer_score = best_peer_.value_or(methods_.front()).score;
    const double lowest = std::min(methods_.back().score, peer_score);
    const double highest = std::max(methods_.front().score, peer_score);
    first_tenth_ = static_cast<int>(std::floor(lowest * kTenths));
    last_tenth_ = std::max(static_cast<int>(std::ceil(highest * kTenths)), first_tenth_ + 1);
  }

  std::string markup(const std::string& y_label) {
    draw_axes(y_label);
    if (best_peer_) draw_peer(*best_peer_);
    draw_front();
    for (const TimedScore& method : methods_) {
      const svg::Point at = place_of(method);
      canvas_.dot(at, "ours",
                  fmt::format("{}: {} in {}", method.name, score_text(method.score),
                              duration_text(method.seconds)));
      taken_.push_back({at.x - kDotRoom, at.x + kDotRoom, at.y - kDotRoom, at.y + kDotRoom});
    }
    for (const TimedScore& method : methods_) draw_name(method);
    return canvas_.markup(kFrame.bottom + 3 * svg::kLineHeight);
  }

 private:
  static constexpr PixelBox kFrame = {
      .left = 36, .right = svg::kWidth - 24, .top = 28, .bottom = 380};
  static constexpr double kTenths = 10;
  static constexpr double kDotRoom = 4;
  static constexpr double kGap = 7;

  double x_of(double decade) const {
    const double share = (decade - first_decade_) / (last_decade_ - first_decade_);
    return std::lerp(kFrame.left, kFrame.right, share);
  }

  double y_of(double score) const {
    const double share = (score * kTenths - first_tenth_) / (last_tenth_ - first_tenth_);
    return std::lerp(kFrame.bottom, kFrame.top, share);
  }

  svg::Point place_of(const TimedScore& method) const {
    return {x_of(std::log10(method.seconds)), y_of(method.score)};
  }

  void draw_axes(const std::string& y_label) {
    for (int decade = first_decade_; decade <= last_decade_; ++decade) {
      const double x = x_of(decade);
      const std::string time = duration_text(std::pow(10, decade));
      canvas_.line({{x, kFrame.top}, {x, kFrame.bottom}}, "rule");
      canvas_.text({x, kFrame.bottom + svg::kLineHeight}, svg::Anchor::kMiddle,
                   replaced(replaced(time, ".00 ", " "), ".0 ", " "), "faint");
    }
    for (int tenth = first_tenth_; tenth <= last_tenth_; ++tenth) {
      const double y = y_of(tenth / kTenths);
      canvas_.line({{kFrame.left, y}, {kFrame.right, y}}, "rule");
      canvas_.text({kFrame.left - kGap, y}, svg::Anchor::kEnd,
                   fmt::format("{:.1f}", tenth / kTenths), "faint");
    }
    canvas_.text({0, kGap}, svg::Anchor::kStart, y_label, "faint");
    canvas_.text({kFrame.right, kFrame.bottom + 2 * svg::kLineHeight}, svg::Anchor::kEnd, "time",
                 "faint");
  }

  void draw_peer(const TimedScore& peer) {
    const double y = y_of(peer.score);
    canvas_.line({{kFrame.left, y}, {kFrame.right, y}}, "peer level");
    const std::string name = svg::shortened(peer.name);
    const svg::Point at = {kFrame.left + kGap, y - kGap};
    canvas_.text(at, svg::Anchor::kStart, name, "peer");
    taken_.push_back(box_of(at, svg::Anchor::kStart, name));
  }

  bool is_on_front(const TimedScore& method) const {
    return std::ranges::none_of(methods_, [&](const TimedScore& other) {
      return other.seconds < method.seconds && other.score >= method.score;
    });
  }

  void draw_front() {
    std::vector<svg::Point> corners;
    for (const TimedScore& method : methods_) {
      if (!is_on_front(method)) continue;
      const svg::Point at = place_of(method);
      if (!corners.empty()) corners.push_back({corners.back().x, at.y});
      corners.push_back(at);
    }
    canvas_.line(corners, "front");
  }

  static PixelBox box_of(svg::Point at, svg::Anchor anchor, const std::string& name) {
    // Letters fill less than their line, so names may stand closer together than lines do.
    constexpr double kHalfHeight = 5.5;
    const double width = static_cast<double>(name.size()) * svg::kCharacterWidth;
    const double left = anchor == svg::Anchor::kStart ? at.x : at.x - width;
    return {left, left + width, at.y - kHalfHeight, at.y + kHalfHeight};
  }

  bool is_free(const PixelBox& box) const {
    constexpr PixelBox kRoom = {kFrame.left, svg::kWidth, svg::kLineHeight, kFrame.bottom + kGap};
    const auto is_in_the_way = [&](const PixelBox& other) { return box.overlaps(other); };
    return kRoom.holds(box) && std::ranges::none_of(taken_, is_in_the_way);
  }

  /// A name that finds no room is left to its dot's hint.
  void draw_name(const TimedScore& method) {
    constexpr double kFarthest = 120;
    const std::string name = svg::shortened(method.name);
    const svg::Point dot = place_of(method);
    // No dot and no line lies to the left of the front.
    const double side = is_on_front(method) ? -kGap : kGap;
    for (int step = 0; step * kDotRoom <= kFarthest; ++step) {
      const double shift = step * kDotRoom;
      for (const svg::Point offset :
           {svg::Point{side, -shift}, {side, shift}, {-side, -shift}, {-side, shift}}) {
        const svg::Point at = {dot.x + offset.x, dot.y + offset.y};
        const svg::Anchor anchor = offset.x > 0 ? svg::Anchor::kStart : svg::Anchor::kEnd;
        if (!is_free(box_of(at, anchor, name))) continue;
        taken_.push_back(box_of(at, anchor, name));
        if (shift > kDotRoom) canvas_.line({dot, at}, "leader");
        canvas_.text(at, anchor, name);
        return;
      }
    }
  }

  std::vector<TimedScore> methods_;
  std::optional<TimedScore> best_peer_;
  int first_decade_ = 0;
  int last_decade_ = 0;
  int first_tenth_ = 0;
  int last_tenth_ = 0;
  std::vector<PixelBox> taken_;
  svg::Canvas canvas_;
};

}  // namespace

std::string quality_against_time_svg(const BoardRanking& ranked, const std::string& y_label) {
  std::vector<TimedScore> methods;
  std::optional<TimedScore> best_peer;
  for (const Entrant& entrant : ranked.entrants) {
    // An edited record may hold any number, and the axis must stay short.
    const double score = std::clamp(entrant.mean(ranked.metric), 0.0, 1.0);
    if (entrant.seconds > 0) methods.push_back({entrant.name, entrant.seconds.value_or(0), score});
    if (entrant.is_peer() && (!best_peer || score > best_peer->score))
      best_peer = {.name = entrant.name, .score = score};
  }
  if (methods.size() < 2) return "";
  std::ranges::stable_sort(methods, std::greater(), &TimedScore::score);
  return QualityAgainstTimePlot(std::move(methods), std::move(best_peer)).markup(y_label);
}

}  // namespace shiftbench
