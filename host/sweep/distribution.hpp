// One sweep on many ranks. Rank 0 deals the cases and writes the folder; all ranks run cases.
#pragma once

#include <memory>

#include "shiftbench/sweep/job.hpp"
#include "shiftbench/sweep/ranks.hpp"

namespace shiftbench {

/// Null unless a launcher started this process as one of several.
std::unique_ptr<Ranks> join_ranks();

/// The part of rank 0.
Results deal_sweep(Ranks& ranks, const Plan& plan, JobOptions options, Environment environment);

/// The part of every other rank. `plan` is called once rank 0 has found the config sound.
void serve_sweep(Ranks& ranks, const std::function<Plan()>& plan, Environment environment);

}  // namespace shiftbench
