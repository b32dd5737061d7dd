// The method auto, which is the default. pieces.hpp says where it cuts a series, tiles.hpp how it
// takes a long piece, and described.hpp how it searches one tile. On a live stream it is the test
// of streams/ranks/rank_stream.hpp.
#include "shiftbench/detect/automatic/pieces.hpp"
#include "shiftbench/detect/streams/ranks/rank_stream.hpp"

namespace shiftbench {

namespace {

Segmentation automatic_segmentation(Engine& engine, const Matrix& series, RowList row_numbers,
                                    const Params& params) {
  Segmentation found;
  for (auto& [change, description] :
       changes_in_pieces(engine, series, row_numbers, options_from<MethodOptions>(params))) {
    found.changes.push_back(change);
    found.descriptions.push_back(std::move(description));
  }
  return found;
}

}  // namespace

Method automatic_method() {
  const auto find = [](Engine& engine, const Matrix& series, const Params& params) {
    return automatic_segmentation(engine, series, {}, params);
  };
  const auto watch = [](const Params& params, std::size_t columns) {
    return rank_stream(options_from<MethodOptions>(params), columns);
  };
  return {
      .name = "auto",
      .summary = "changes of level, trend, variance, correlation and waveform, with nothing to set",
      .params = with_method_params({}),
      .find = find,
      .watch = watch,
      .find_among_gaps = automatic_segmentation};
}

}  // namespace shiftbench
