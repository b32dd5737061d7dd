#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/data/table.hpp"

namespace shiftbench {

/// A public data set that this machine lacks. Its cases are skipped, not failed.
class DataUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// By name. Each gives the first row of each new segment, or throws InputError to decline a series.
using OwnDetectors =
    std::map<std::string, std::function<std::vector<double>(const Matrix& series)>>;

/// Finds and reads the files of a sweep, keeping recent ones for the cases that follow.
class Workspace {
 public:
  /// Relative paths start at `folder`. Public data lies under $SHIFTBENCH_DATA, or else data/.
  explicit Workspace(std::string folder, OwnDetectors detectors = {})
      : folder_(std::move(folder)), detectors_(std::move(detectors)) {}

  /// Where a path of the config lies. The second throws DataUnavailable.
  std::string own_path(const std::string& path) const;
  static std::string public_path(const std::string& path);

  /// The table stays valid until the next call.
  const Table& file(const std::string& path);
  const Table& dataset(const std::string& path);

  /// Adds a file that is no table, such as one of labels, to the digests.
  void note_input(const std::string& name, std::string_view content);

  /// A hash of the numbers of each file read so far, by the name that the config gave it.
  const std::map<std::string, std::uint64_t>& digests() const { return digests_; }
  const OwnDetectors& detectors() const { return detectors_; }

 private:
  const Table& cached(const std::string& path, const std::string& name);

  std::string folder_;
  OwnDetectors detectors_;
  std::map<std::string, Table> tables_;
  std::map<std::string, std::uint64_t> digests_;
  std::size_t cached_values_ = 0;
};

}  // namespace shiftbench
