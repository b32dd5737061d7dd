#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace shiftbench::svg {

/// In pixels, from the top left corner.
struct Point {
  double x = 0;
  double y = 0;
};

/// Every diagram has this width, so that all are scaled alike.
inline constexpr double kWidth = 600;
/// The room that a line of text takes in the font of report.css.
inline constexpr double kLineHeight = 14;
inline constexpr double kCharacterWidth = 6.4;

enum class Anchor : std::uint8_t { kStart, kMiddle, kEnd };

/// Each `style` is a class of report.css. Every text that goes in is escaped.
class Canvas {
 public:
  void line(const std::vector<Point>& points, std::string_view style);
  /// `hint` is shown while the pointer rests on it.
  void dot(Point centre, std::string_view style, std::string_view hint);
  /// `at` is level with the middle of the letters.
  void text(Point at, Anchor anchor, std::string_view words, std::string_view style = "");

  std::string markup(double height) const;

 private:
  std::string elements_;
};

/// A name that is too long for a diagram loses its middle, since settings differ at its end.
std::string shortened(const std::string& name);

}  // namespace shiftbench::svg
