#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

#include "shiftbench/core/files.hpp"

namespace shiftbench::test {

/// A temporary folder.
class Scratch {
 public:
  Scratch() : root_(std::filesystem::temp_directory_path() / "shiftbench-XXXXXX") {
    if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot create " + root_);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
  }

  std::string path(const std::string& name) const { return root_ + "/" + name; }
  std::string write(const std::string& name, std::string_view content) const {
    replace_file(path(name), content);
    return path(name);
  }

 private:
  std::string root_;
};

}  // namespace shiftbench::test
