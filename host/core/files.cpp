#include "shiftbench/core/files.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/memory.hpp"

namespace shiftbench {
namespace {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::optional<std::string> decoded(std::string bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    return to_utf8(std::move(bytes), "UTF-16");
  }
  // Without a mark, UTF-16 shows by the zero half of its first ASCII character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    const char* const encoding = bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
    return to_utf8(std::move(bytes), encoding);
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  unsigned char bits_in_use = 0;
  for (const char c : bytes) bits_in_use |= static_cast<unsigned char>(c);
  if (bits_in_use < 0x80) return bytes;
  if (auto text = to_utf8(bytes, "UTF-8")) return text;
  return to_utf8(std::move(bytes), "WINDOWS-1252");
}

/// Whether it is ASCII, without a zero or a carriage return. Most files are, and this shows it in
/// one pass of SIMD instructions.
bool needs_no_decoding(std::string_view bytes) {
  // Stopping early spares other files most of that pass.
  constexpr std::size_t kBlock = 4096;
  for (std::size_t start = 0; start < bytes.size(); start += kBlock) {
    std::uint8_t others = 0;
    for (const char c : bytes.substr(start, kBlock)) {
      others |= static_cast<signed char>(c) <= 0 ? 1 : 0;
      others |= c == '\r' ? 1 : 0;
    }
    if (others != 0) return false;
  }
  return true;
}

/// Turns each "\r\n", and each "\r" alone, into "\n".
void unify_line_ends(std::string& text) {
  std::size_t from = text.find('\r');
  if (from == std::string::npos) return;
  std::size_t kept = from;
  while (from < text.size()) {
    if (text[from + 1] == '\n') ++from;
    text[from] = '\n';
    const std::size_t end = std::min(text.find('\r', from), text.size());
    std::memmove(&text[kept], &text[from], end - from);
    kept += end - from;
    from = end;
  }
  text.resize(kept);
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

std::string read_file(const std::string& path, std::size_t limit) {
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  if (file == nullptr) refuse("{}: cannot open it: {}", path, std::strerror(errno));

  struct stat status{};
  fstat(fileno(file.get()), &status);
  const auto check_size = [&](std::size_t size) {
    if (size > limit) refuse("{}: larger than the limit of {} MiB", path, limit >> 20);
  };
  check_size(static_cast<std::size_t>(status.st_size));
  std::string bytes;
  reserve_to_fill(bytes, static_cast<std::size_t>(status.st_size));
  std::array<char, 1 << 16> block{};
  while (std::feof(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) refuse("{}: cannot read it: {}", path, std::strerror(errno));
    check_size(bytes.size());
  }
  return bytes;
}

std::string read_text(const std::string& path, std::size_t limit) {
  return decode_text(read_file(path, limit), path);
}

std::string decode_text(std::string bytes, const std::string& path) {
  if (needs_no_decoding(bytes)) return bytes;
  std::optional<std::string> text = decoded(std::move(bytes));
  // A logger that reserves its file in advance leaves zeros at the end.
  if (text) text->erase(text->find_last_not_of('\0') + 1);
  if (!text || text->find('\0') != std::string::npos) refuse("{}: this is not a text file", path);
  unify_line_ends(*text);
  return std::move(*text);
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

void replace_file(const std::string& path, std::string_view content) {
  // Renaming over a device, a pipe or a link would replace it instead of writing to it.
  struct stat status{};
  const bool in_place = lstat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
  const std::string draft = in_place ? path : path + ".part";
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  const bool done =
      file.get() >= 0 && write_all(file.get(), content) &&
      (in_place || (fsync(file.get()) == 0 && rename(draft.c_str(), path.c_str()) == 0));
  if (done) return;
  const int cause = errno;
  if (!in_place) unlink(draft.c_str());
  refuse("{}: cannot write it: {}", path, std::strerror(cause));
}

}  // namespace shiftbench
