// Back ends and engines by the names that users give.
#pragma once

#include <stdexcept>

#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

class BackendUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Refuses an unknown name, and throws BackendUnavailable for one that cannot run here.
const Backend& usable_backend(std::string_view name);

/// "auto" starts a GPU only for a job that repays it.
Engine make_engine(std::string_view backend = "auto", EngineOptions options = {});

/// For `EngineOptions::verification_work` where a user asks for a check: some seconds' worth.
inline constexpr double kThoroughVerification = 5e9;

}  // namespace shiftbench
