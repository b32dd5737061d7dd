#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

namespace shiftbench {

/// Owns a file descriptor; negative for none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }

 private:
  int number_;
};

/// The bytes of a file, or of standard input for "-". Refuses one longer than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

/// The same as UTF-8 with "\n" line ends. Follows a byte-order mark, and takes anything that is
/// not UTF-8 for Windows-1252, which can only affect names.
std::string read_text(const std::string& path, std::size_t limit);
std::string decode_text(std::string bytes, const std::string& path);

/// Writes beside the file and renames, so that it is never seen half written.
void replace_file(const std::string& path, std::string_view content);

/// Writes everything to a descriptor. Returns false and leaves errno set if it cannot.
bool write_all(int descriptor, std::string_view content);

}  // namespace shiftbench
