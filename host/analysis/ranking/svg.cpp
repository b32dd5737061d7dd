#include "shiftbench/analysis/ranking/svg.hpp"

#include <fmt/core.h>

#include "shiftbench/core/layout.hpp"

namespace shiftbench::svg {

void Canvas::line(const std::vector<Point>& points, std::string_view style) {
  std::string corners;
  for (const Point& point : points) corners += fmt::format("{:.1f},{:.1f} ", point.x, point.y);
  elements_ += fmt::format("<polyline class=\"{}\" points=\"{}\"/>\n", style, corners);
}

void Canvas::dot(Point centre, std::string_view style, std::string_view hint) {
  elements_ += fmt::format(
      "<circle class=\"{}\" cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3.5\"><title>{}</title></circle>\n",
      style, centre.x, centre.y, markup_text(hint));
}

void Canvas::text(Point at, Anchor anchor, std::string_view words, std::string_view style) {
  constexpr std::string_view kAnchors[] = {"start", "middle", "end"};
  elements_ += fmt::format(
      "<text class=\"{}\" x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", style, at.x,
      at.y, kAnchors[static_cast<std::size_t>(anchor)], markup_text(words));
}

std::string Canvas::markup(double height) const {
  return fmt::format("<svg viewBox=\"0 0 {} {:.0f}\">\n{}</svg>", kWidth, height, elements_);
}

std::string shortened(const std::string& name) {
  constexpr std::size_t kHead = 12;
  constexpr std::size_t kTail = 18;
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool continues_character = (static_cast<unsigned char>(name[i]) & 0xC0U) == 0x80;
    if (!continues_character) starts.push_back(i);
  }
  if (starts.size() <= kHead + kTail + 1) return name;
  return name.substr(0, starts[kHead]) + "…" + name.substr(starts[starts.size() - kTail]);
}

}  // namespace shiftbench::svg
