#include "shiftbench/methods/backends.hpp"

#include <algorithm>

#include "shiftbench/core/error.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {

const Backend& usable_backend(std::string_view name) {
  std::vector<std::string> known = backend_names();
  known.emplace_back("auto");
  if (name != "cuda-emulated" && std::ranges::count(known, name) == 0)
    refuse_unknown("back end", name, known);
  const Backend& backend = find_backend(name);
  if (!backend.available())
    throw BackendUnavailable(fmt::format("{} is unavailable: {}", name, backend.unavailable));
  return backend;
}

Engine make_engine(std::string_view backend, EngineOptions options) {
  if (backend != "auto") return Engine(usable_backend(backend), std::move(options));
  options.accelerator = gpu_backend;
  return Engine(host_backend(), std::move(options));
}

}  // namespace shiftbench
