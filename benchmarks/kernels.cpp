// Each kernel alone, at its usual size, on every back end of this machine.
#include <benchmark/benchmark.h>

#include <array>
#include <random>

#include "shiftbench/api/density_ratio.hpp"
#include "shiftbench/api/elm.hpp"
#include "shiftbench/api/emd.hpp"
#include "shiftbench/api/entropy.hpp"
#include "shiftbench/api/forest.hpp"
#include "shiftbench/api/neighbours.hpp"
#include "shiftbench/api/novelty.hpp"
#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/engine/engine.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

template <class Job>
void time_job(benchmark::State& state, const Job& job, const Backend& backend, int threads) {
  limit_threads(threads);
  Engine checked(backend, {.verification_work = 1});
  checked.run(job);
  if (!checked.trace().verification.passed) {
    return state.SkipWithError(checked.trace().verification.failure.c_str());
  }
  for ([[maybe_unused]] auto iteration : state) {
    Engine engine(backend);
    benchmark::DoNotOptimize(engine.run(job));
    if (backend.on_device) state.SetIterationTime(engine.trace().device_seconds);
  }
}

/// `amount` is how many of `unit` the job gets through.
template <class Job>
void add(const std::string& name, const Job& job, const std::string& unit, double amount) {
  const auto add_on = [&](const Backend& backend, int threads) {
    const std::string label = name + "/" + backend.name + "/threads:" + std::to_string(threads);
    auto* const entry =
        benchmark::RegisterBenchmark(label.c_str(), [=, &backend](benchmark::State& state) {
          time_job(state, job, backend, threads);
          state.counters[unit] = {amount, benchmark::Counter::kIsIterationInvariantRate};
        });
    (backend.on_device ? entry->UseManualTime() : entry->UseRealTime())
        ->Unit(benchmark::kMillisecond);
  };
  add_on(find_backend("reference"), 1);
  add_on(host_backend(), 1);
  if (thread_count() > 1) add_on(host_backend(), thread_count());
  const Backend* const gpu = gpu_backend();
  if (gpu != nullptr && gpu->kernels.find(job) != nullptr) add_on(*gpu, 1);
}

template <class Job>
void add_by_operations(const std::string& name, const Job& job) {
  add(name, job, "FLOP", job.work_per_item() * static_cast<double>(job.items()));
}

template <class Job>
void add_by_pairs(const std::string& name, const Job& job) {
  const auto templates = static_cast<double>(job.templates());
  add(name, job, "pairs",
      static_cast<double>(job.windows.count()) * templates * (templates - 1) / 2);
}

template <class Job>
void add_by_items(const std::string& name, const Job& job, const std::string& unit) {
  add(name, job, unit, static_cast<double>(job.items()));
}

/// The jobs point into this.
struct Data {
  static constexpr std::size_t kSize = 200'000;

  Data() {
    std::mt19937 generator(1);
    std::normal_distribution<double> normal;
    double last = 0;
    for (std::size_t t = 0; t < kSize; ++t) {
      last = 0.7 * last + normal(generator);
      series.push_back(last);
      magnitudes.push_back(std::abs(normal(generator)));
      labels.push_back(last + normal(generator) > 0 ? 1 : 0);
    }
    for (std::uint32_t row = 0; row < 300; ++row) folds.push_back(row % 5);
    for (std::uint32_t row = 0; row < 300; row += 3) centres.push_back(row);
  }

  Windows windows(std::size_t count, std::size_t length = 100) const {
    return {std::span(series).first(count + length - 1), length};
  }

  std::vector<double> series;
  std::vector<double> magnitudes;
  std::vector<std::uint8_t> labels;
  std::vector<std::uint32_t> folds;
  std::vector<std::uint32_t> centres;
  std::vector<std::uint32_t> classes, groups, draws, ones;
  Forest forest = {.classes = 2};
  std::vector<double> weights = std::vector<double>(4);
};

void add_mutual_information(const Data& data) {
  add_by_operations("elm_mi", ElmJob{.x = {data.series.data(), 149},
                                     .y = {data.series.data() + 1, 149},
                                     .length = 50,
                                     .nodes = 100,
                                     .members = 10,
                                     .lambda = 1e-3,
                                     .scale_windows = true});
  static constexpr std::array kSigmas = {0.6, 0.8, 1.0, 1.2, 1.4};
  static constexpr std::array kLambdas = {1e-3, 1e-2, 0.1, 1.0, 10.0};
  const MatrixView x = {data.series.data(), data.series.size()};
  const LossJob losses = {x.slice(0, 300),
                          x.slice(1, 300),
                          {kSigmas, kLambdas, data.centres, 5, data.folds, data.folds}};
  add_by_items("lsmi", LsmiJob{losses}, "sigmas");
  add_by_items("mlsmi", MlsmiJob{losses}, "sigmas");
  add_by_items("rulsif", RulsifJob{losses, {0.1}}, "sigmas");
  MlmiJob likelihood = {losses, 200};
  likelihood.candidates.lambdas = std::span(kLambdas).first(1);
  add_by_items("mlmi", likelihood, "sigmas");
  add_by_items("rulsif_score",
               RulsifScoreJob{.series = x.slice(0, 236),
                              .window = 10,
                              .segment = 50,
                              .ratio = {0.1},
                              .candidates = {kSigmas, kLambdas, {}, 5},
                              .basis = 100},
               "windows");
  add("median_distance", MedianDistanceJob{x.slice(0, 2000)}, "pairs", 2000.0 * 1999 / 2);
  add("nearest_subsequences", SubsequenceJob{x.slice(0, 3019), 20}, "pairs", 3000.0 * 3000);
  add("kde_sums", KernelSumJob{{x.data, 4000, 2}}, "pairs", 4000.0 * 4000);
  add_by_items("ksg_counts", NeighbourJob{x.slice(0, 5000), x.slice(1, 5000), 3}, "samples");
}

void add_entropies(const Data& data) {
  add_by_pairs("template_matches", MatchJob{{data.windows(5000), 3, {0.2}}});
  add_by_pairs("template_matches_long", MatchJob{{data.windows(1, 20'000), 2, {0.2}}});
  add_by_pairs("fuzzy_similarity", FuzzyJob{{data.windows(2000), 3, {0.2}}});
  add_by_items("ordinal_entropy", OrdinalJob{{data.windows(20'000), 4}}, "windows");
  add_by_items("increment_entropy", IncrementJob{{data.windows(20'000), 3}, 2}, "windows");
  add_by_items("emd", EmdJob{data.windows(1000)}, "windows");
  add_by_items("imf_entropies", ImfEntropyJob{data.windows(1000), 0b10111111'10111111}, "windows");
}

void add_novelty(const Data& data) {
  const std::span<const double> series = data.series;
  const IncrementScoreJob increments = {{data.magnitudes.data(), 21'200, 4}, 1200};
  add("adaptive_filter",
      FilterJob{{series.data(), series.size()}, series.subspan(4), 4, false, data.weights},
      "samples", Data::kSize - 4);
  add_by_items("learning_entropy", LearningEntropyJob{increments}, "samples");
  add_by_items("extreme_seeking_entropy", EseJob{increments, 120}, "samples");
  add_by_items("gpd_fit", GpdJob{{data.magnitudes.data(), 1500, 120}}, "fits");
  add_by_items("novelty_trials", TrialJob{64, 0, 1, 0.5}, "trials");
  add("roc", RocJob{series, data.labels}, "scores", Data::kSize);
}

void add_forest(Data& data) {
  constexpr std::size_t kRows = 3700;
  constexpr std::size_t kGroups = 37;
  const MatrixView rows = {data.series.data(), kRows, 53};
  for (std::size_t row = 0; row < kRows; ++row) {
    data.classes.push_back(rows(row, 0) + rows(row, 30) > 1 ? 1 : 0);
    data.groups.push_back(row * kGroups / kRows);
  }
  std::mt19937 generator(1);
  for (std::size_t i = 0; i < 32 * kGroups; ++i) data.draws.push_back(generator() % 3);
  data.ones.assign(kRows, 1);
  const TreeJob trees = {rows, data.classes, 2, data.ones, {data.groups, data.draws, kGroups}, 7};
  for (const Tree& tree : Engine(host_backend()).run(trees)) data.forest.add(tree.nodes);
  const VoteJob votes = {&data.forest, rows, trees.bags};
  add_by_items("grow_trees", trees, "trees");
  add("forest_votes", votes, "rows", kRows);
  add("permuted_votes", PermutedVoteJob{votes, 0, rows.columns}, "rows", kRows);
}

}  // namespace
}  // namespace shiftbench

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape): a crash says enough
  benchmark::Initialize(&count, words);
  if (benchmark::ReportUnrecognizedArguments(count, words)) return 2;
  shiftbench::Data data;
  shiftbench::add_mutual_information(data);
  shiftbench::add_entropies(data);
  shiftbench::add_novelty(data);
  shiftbench::add_forest(data);
  return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 2;
}
