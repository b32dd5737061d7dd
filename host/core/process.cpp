#include "shiftbench/core/process.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <system_error>
#include <thread>

#include "shiftbench/core/files.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

/// Unlike a pipe, it never blocks either side, and a program may leave its input unread.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view content = "") : file_(memfd_create("", MFD_CLOEXEC)) {
    if (file_.get() < 0 || !write_all(file_.get(), content) || lseek(file_.get(), 0, SEEK_SET) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot make a file in memory");
  }

  int descriptor() const { return file_.get(); }
  std::size_t size() const {
    struct stat status{};
    return fstat(file_.get(), &status) == 0 ? status.st_size : 0;
  }
  std::string content() const {
    std::string text(size(), 0);
    text.resize(std::max<ssize_t>(0, pread(file_.get(), text.data(), text.size(), 0)));
    return text;
  }

 private:
  Descriptor file_;
};

class Child {
 public:
  Child(std::vector<std::string> arguments, const std::string& folder, std::array<int, 3> streams) {
    std::vector<char*> words;
    for (std::string& argument : arguments) words.push_back(argument.data());
    words.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < std::ssize(streams); ++i)
      posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    const int cause = posix_spawnp(&id_, words[0], &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (cause != 0) {
      throw std::system_error(
          cause, std::generic_category(),
          fmt::format("cannot start {} in {}", in_quotes(arguments[0]), printable(folder)));
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (has_ended()) return;
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }

  bool has_ended() {
    if (!has_ended_) has_ended_ = waitpid(id_, &status_, WNOHANG) != 0;
    return has_ended_;
  }
  int status() const {
    return WIFSIGNALED(status_) ? 128 + WTERMSIG(status_) : WEXITSTATUS(status_);
  }

 private:
  pid_t id_ = 0;
  int status_ = 0;
  bool has_ended_ = false;
};

}  // namespace

Finished run_program(const std::vector<std::string>& arguments, const std::string& folder,
                     std::string_view input, std::size_t limit,
                     const std::function<void()>& check_in) {
  const MemoryFile given(input);
  const MemoryFile output;
  const MemoryFile errors;
  Child child(arguments, folder, {given.descriptor(), output.descriptor(), errors.descriptor()});
  for (bool has_ended = false; !has_ended;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    check_in();
    has_ended = child.has_ended();
    if (output.size() + errors.size() > limit) {
      throw std::runtime_error(fmt::format("{} printed more than the limit of {} bytes",
                                           in_quotes(arguments[0]), limit));
    }
  }
  return {child.status(), output.content(), errors.content()};
}

}  // namespace shiftbench
