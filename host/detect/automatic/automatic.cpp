// The method auto, which is the default. described.hpp says how it searches a series, tiles.hpp how
// it takes a long one, and streams/ranks/rank_stream.hpp how it watches a live stream.
#include "shiftbench/detect/automatic/tiles.hpp"
#include "shiftbench/detect/streams/ranks/rank_stream.hpp"

namespace shiftbench {

Method automatic_method() {
  const auto find = [](Engine& engine, const Matrix& series, const Params& params) {
    Segmentation found;
    for (auto& [change, description] :
         changes_in_tiles(engine, series, options_from<MethodOptions>(params))) {
      found.changes.push_back(change);
      found.descriptions.push_back(std::move(description));
    }
    return found;
  };
  const auto watch = [](const Params& params, std::size_t columns) {
    return rank_stream(options_from<MethodOptions>(params), columns);
  };
  return {
      .name = "auto",
      .summary = "changes of level, trend, variance, correlation and waveform, with nothing to set",
      .params = with_method_params({}),
      .find = find,
      .watch = watch};
}

}  // namespace shiftbench
