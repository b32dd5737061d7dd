// Reads a file as every command does, for peers/reading.py. It prints the processor seconds of
// each of five readings, and saves the columns' values, one column after another, as raw doubles.
#include <fmt/core.h>

#include <ctime>

#include "shiftbench/core/files.hpp"
#include "shiftbench/data/read.hpp"

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape): a crash says enough
  constexpr int kReadings = 5;
  if (count != 2 && count != 3) {
    fmt::print(stderr, "usage: reading-benchmark FILE [VALUES]\n");
    return 2;
  }
  for (int reading = 0; reading < kReadings; ++reading) {
    const std::clock_t start = std::clock();
    shiftbench::read_series(words[1]);
    fmt::print("{}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  if (count == 2) return 0;
  std::string bytes;
  for (const shiftbench::Column& column : shiftbench::read_series(words[1]).columns) {
    bytes.append(reinterpret_cast<const char*>(column.values.data()),
                 sizeof(double) * column.values.size());
  }
  shiftbench::replace_file(words[2], bytes);
  return 0;
}
