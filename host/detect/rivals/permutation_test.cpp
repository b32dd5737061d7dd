#include "shiftbench/detect/rivals/permutation_test.hpp"

#include <algorithm>
#include <atomic>

#include "shiftbench/common/random.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {

void PermutationTestOptions::declare(OptionFields& fields) {
  fields.add("significance", significance, {1e-5, 0.5}, "level of the permutation test");
  fields.add("permutations", permutations, {1, 99'999}, "permutations in a test");
  fields.seed(seed);
}

PermutationTest::PermutationTest(const PermutationTestOptions& options)
    : options_(options),
      critical_rank_(static_cast<std::size_t>(
          options.significance * static_cast<double>(options.permutations + 1) + kStatisticTie)) {
  if (critical_rank_ == 0) {
    refuse("a significance of {} needs at least {} permutations", options.significance,
           std::ceil(1 / options.significance - 1 - kStatisticTie));
  }
}

// The inside-out form of Fisher and Yates's shuffle.
std::vector<std::uint32_t> PermutationTest::order(std::size_t permutation, std::size_t first,
                                                  std::size_t count) const {
  constexpr std::uint32_t kWords = RandomWords::static_size;
  const std::uint64_t item = permutation << 32 | first;
  std::vector<std::uint32_t> order(count);
  RandomWords words{};
  for (std::uint32_t i = 0; i < count; ++i) {
    if (i % kWords == 0) words = random_words(options_.seed, Stream::kPermutations, item, i);
    const std::uint32_t place = uniform_below(words[i % kWords], i + 1);
    order[i] = order[place];
    order[place] = i;
  }
  return order;
}

std::optional<double> PermutationTest::strength(
    double observed, const std::function<double(std::size_t)>& permuted) const {
  // The floor keeps the ratio finite where no permutation gives any evidence.
  constexpr double kLeastStatistic = 1e-6;
  std::vector<double> thresholds(options_.permutations);
  // Threads change which permutations are skipped, but only once the outcome is certain.
  std::atomic<std::size_t> reaching = 0;
  run_in_parallel(thresholds.size(), [&](std::size_t i) {
    if (reaching >= critical_rank_) return;
    thresholds[i] = options_.strictness * std::max(permuted(i), kLeastStatistic);
    if (thresholds[i] * (1 + kStatisticTie) >= observed) ++reaching;
  });
  if (reaching >= critical_rank_) return std::nullopt;
  std::ranges::sort(thresholds, std::greater());
  return observed / thresholds[critical_rank_ - 1];
}

}  // namespace shiftbench
