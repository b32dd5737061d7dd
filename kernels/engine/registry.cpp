#include "shiftbench/engine/registry.hpp"

#include <dlfcn.h>

#include <stdexcept>

#include "shiftbench/cpu/backend.hpp"
#include "shiftbench/cpu/parallel.hpp"
#include "shiftbench/engine/clock.hpp"
#include "shiftbench/engine/plugin.hpp"
#include "shiftbench/reference/kernels.hpp"

namespace shiftbench {
namespace {

int chosen_gpu = 0;

const Backend& reference_backend() {
  static const Backend backend = reference::make_backend();
  return backend;
}

const Backend& cpu_backend() {
  static const Backend backend = [] {
    Backend made = cpu::make_backend();
    made.fallback = &reference_backend();
    return made;
  }();
  return backend;
}

Backend open_plugin_backend(const std::string& name) {
  Backend backend{.name = name, .fallback = &host_backend()};
  const double start = monotonic_seconds();
  const PluginSymbol open = load_plugin(name, "shiftbench_open_backend");
  if (open.address == nullptr) {
    backend.unavailable = open.failure;
  } else if (!reinterpret_cast<OpenBackend*>(open.address)(kPluginVersion, chosen_gpu, backend)) {
    backend.unavailable = "its plug-in is from another version of shiftbench; rebuild both";
  }
  backend.startup_seconds = monotonic_seconds() - start;
  return backend;
}

Backend open_cuda() {
  // Asked first, because loading the plug-in and cuBLAS takes a third of a second.
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr) {
    return {.name = "cuda",
            .unavailable = "no NVIDIA driver is installed (libcuda.so.1 is missing)"};
  }
  if (!plugin_exists("cuda")) {
    return {.name = "cuda",
            .unavailable = "this build has no CUDA plug-in, which needs the CUDA Toolkit"};
  }
  return open_plugin_backend("cuda");
}

Backend open_emulator() {
  if (!plugin_exists("cuda-emulated")) {
    return {.name = "cuda-emulated",
            .unavailable = "only scripts/test.sh builds it, with the CUDA Toolkit"};
  }
  Backend backend = open_plugin_backend("cuda-emulated");
  backend.timed = false;
  return backend;
}

}  // namespace

std::vector<std::string> backend_names() {
  std::vector<std::string> names = {"reference", "cpu", "cuda"};
  if (plugin_exists("cuda-emulated")) names.emplace_back("cuda-emulated");
  return names;
}

const Backend& find_backend(std::string_view name) {
  if (name == "reference") return reference_backend();
  if (name == "cpu") return cpu_backend();
  if (name == "cuda") {
    static const Backend backend = open_cuda();
    return backend;
  }
  if (name == "cuda-emulated") {
    static const Backend backend = open_emulator();
    return backend;
  }
  if (name == "auto") return gpu_backend() != nullptr ? *gpu_backend() : host_backend();
  throw std::invalid_argument("unknown back end " + std::string(name));
}

const Backend& host_backend() {
  return cpu_backend().available() ? cpu_backend() : reference_backend();
}

const Backend* gpu_backend() {
  const Backend& cuda = find_backend("cuda");
  return cuda.available() ? &cuda : nullptr;
}

void choose_gpu(int ordinal) { chosen_gpu = ordinal; }

void limit_threads(int threads) { cpu::limit_threads(threads); }
int thread_count() { return cpu::threads(); }
void run_in_parallel(std::size_t count, const std::function<void(std::size_t)>& body) {
  cpu::parallel_for(count, body);
}

std::vector<std::string> simd_targets() { return cpu::simd_targets(); }
std::string simd_target() { return cpu::simd_target(); }
bool use_simd_target(std::string_view name) { return cpu::use_simd_target(name); }

}  // namespace shiftbench
