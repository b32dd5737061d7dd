// The methods on a live stream.
#pragma once

#include "shiftbench/methods/changes/method.hpp"
#include "shiftbench/methods/detector.hpp"

namespace shiftbench {

/// Takes rows of one width, in bounded memory, and raises one alarm for each change.
class Watcher {
 public:
  virtual ~Watcher() = default;
  virtual std::vector<Alarm> take(Engine& engine, MatrixView rows) = 0;
};

/// `params` are those of the method's operator. Refuses a method that needs the whole series.
std::unique_ptr<Watcher> make_watcher(std::string_view method, const Params& params,
                                      std::size_t columns);

}  // namespace shiftbench
