// A fast back end against the reference, on jobs of random shapes. These properties are part of two
// programs, which hold the cpu back end and the emulated GPU to them.
#include <gtest/gtest.h>

#include "shiftbench/api/density_ratio.hpp"
#include "shiftbench/api/elm.hpp"
#include "shiftbench/api/emd.hpp"
#include "shiftbench/api/entropy.hpp"
#include "shiftbench/api/forest.hpp"
#include "shiftbench/api/neighbours.hpp"
#include "shiftbench/api/novelty.hpp"
#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/api/summaries.hpp"
#include "shiftbench/engine/engine.hpp"
#include "shiftbench/engine/registry.hpp"
#include "support/any_backend.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

template <class Job>
void require_agreement(const Job& job) {
  with_any_backend([&](const Backend& backend) {
    Engine engine(backend, {.verification_work = 1e8});
    engine.run(job);
    RC_ASSERT(engine.trace().verification.failure == "");
    RC_ASSERT(engine.trace().verification.checked > 0U);
  });
}

PROPERTY(Agreement, Elm) {
  const std::size_t length = any_between(2, 70);
  const std::size_t rows = length + any_between(0, 3);
  const std::size_t columns = any_between(1, 3);
  const std::vector<double> x = any_series(rows * columns);
  const std::vector<double> y = any_series(rows);
  require_agreement(ElmJob{.x = {x.data(), rows, columns},
                           .y = {y.data(), rows},
                           .length = length,
                           .nodes = any_between(1, 70),
                           .members = any_between(1, 3),
                           .lambda = *rc::gen::element(1.0, 1e-3, 1e-6),
                           .scale_windows = true,
                           .seed = any_between(0, 1000)});
}

PROPERTY(Agreement, ManySmallElmMembers) {
  const std::size_t length = any_between(2, 12);
  const std::size_t rows = length + any_between(0, 1);
  const std::size_t columns = any_between(1, 3);
  const std::vector<double> x = any_series(rows);
  const std::vector<double> y = any_series(rows * columns);
  require_agreement(ElmJob{.x = {x.data(), rows},
                           .y = {y.data(), rows, columns},
                           .length = length,
                           .nodes = any_between(1, 17),
                           .members = any_between(8, 12),
                           .lambda = 1e-3,
                           .scale_windows = true,
                           .seed = any_between(0, 1000)});
}

PROPERTY(Agreement, Neighbours) {
  const std::size_t rows = any_between(2, 200);
  const std::size_t columns = any_between(1, 4);
  const std::vector<double> x = any_series(rows * columns);
  const std::vector<double> y = any_series(rows);
  const MatrixView points = {x.data(), rows, columns};
  require_agreement(NeighbourJob{points, {y.data(), rows}, any_between(1, rows - 1)});
  require_agreement(KernelSumJob{points});
  require_agreement(MedianDistanceJob{points});
  const std::vector<double> small = any_noise(rows * columns);
  require_agreement(SubsequenceJob{{small.data(), rows, columns}, any_between(2, rows)});
}

PROPERTY(Agreement, RulsifScores) {
  const std::vector<double> x = any_series(120);
  const std::vector<double> sigmas = {0.7, 1.3};
  const std::vector<double> lambdas = {*rc::gen::element(1e-3, 1e-6), 1};
  const std::size_t segment = any_between(5, 40);
  require_agreement(RulsifScoreJob{.series = {x.data(), 2 * segment + 20},
                                   .window = any_between(1, 8),
                                   .segment = segment,
                                   .scaling = static_cast<Scaling>(any_between(0, 2)),
                                   .ratio = {0.1, *rc::gen::arbitrary<bool>()},
                                   .candidates = {sigmas, lambdas, {}, any_between(2, 5)},
                                   .basis = any_between(1, 50)});
}

PROPERTY(Agreement, Entropies) {
  const std::size_t length = any_between(12, 300);
  const std::vector<double> x = any_series(length + any_between(0, 40));
  const Windows windows = {x, length, any_between(1, 9)};
  const auto m = static_cast<int>(any_between(2, kMaxOrder));
  require_agreement(MatchJob{{windows, m - 1, {0.3}}});
  require_agreement(MatchJob{{windows, m, {1, false}}});
  require_agreement(FuzzyJob{{windows, m - 1, {0.3}}});
  require_agreement(OrdinalJob{{windows, m}, 1, *rc::gen::arbitrary<bool>()});
  require_agreement(IncrementJob{{windows, m}, 3, *rc::gen::arbitrary<bool>()});
}

PROPERTY(Agreement, MatchingPairs) {
  const std::size_t m = any_between(1, kMaxOrder);
  const std::size_t length = m + any_between(2, *rc::gen::element(10, 150));
  const std::vector<double> x = any_series(length + any_between(0, 3));
  // Rounded samples lie exactly 0 and 1 apart, and all lie within 100.
  const Radius radius = {*rc::gen::element(0.0, 0.3, 1.0, 100.0), *rc::gen::arbitrary<bool>()};
  require_agreement(PairCountJob::of({{x, length}, static_cast<int>(m), radius}));
}

PROPERTY(Agreement, Modes) {
  const std::vector<double> x = any_noise(any_between(1, 200));
  require_agreement(
      EmdJob{{x, x.size()}, any_between(1, 6), {any_between(1, 12), *rc::gen::element(0.0, 0.05)}});
  // One sift, since later ones would meet ties that only rounding decides.
  const std::vector<double> tied = any_series(x.size());
  require_agreement(EmdJob{{tied, tied.size()}, 1, {1}});
}

PROPERTY(Agreement, NoveltyScores) {
  const std::size_t window = any_between(2, 200);
  const std::size_t rows = window + any_between(1, 200);
  std::vector<double> increments = any_series(2 * rows);
  for (double& increment : increments) increment = std::abs(increment);
  const IncrementScoreJob scores = {{increments.data(), rows, 2}, window};
  const GpdOptions gpd = {static_cast<GpdEstimator>(any_between(0, 2))};
  require_agreement(LearningEntropyJob{scores});
  require_agreement(EseJob{scores, any_between(2, window), gpd});
}

PROPERTY(Agreement, Forests) {
  const std::size_t rows = any_between(1, 150);
  const std::size_t columns = any_between(1, 5);
  const std::size_t classes = any_between(2, 4);
  const std::vector<double> x = any_series(rows * columns);
  const auto any_below = [](std::size_t count, std::size_t limit) {
    std::vector<std::uint32_t> numbers(count);
    for (std::uint32_t& number : numbers) number = any_between(0, limit - 1);
    return numbers;
  };
  const std::vector<std::uint32_t> labels = any_below(rows, classes);
  const std::vector<std::uint32_t> groups = any_below(rows, 3);
  std::vector<std::uint32_t> weights = any_below(rows, 3);
  std::vector<std::uint32_t> draws = any_below(6, 2);
  weights[0] = draws[groups[0]] = draws[3 + groups[0]] = 1;
  const TreeJob trees = {{x.data(), rows, columns}, labels, classes, weights, {groups, draws, 3},
                         any_between(1, columns)};
  require_agreement(trees);
  Forest forest = {.classes = classes};
  for (const Tree& tree : Engine(host_backend()).run(trees)) forest.add(tree.nodes);
  require_agreement(PermutedVoteJob{{&forest, trees.rows, trees.bags}, 0, columns});
}

PROPERTY(Agreement, Roc) {
  const std::vector<double> scores = any_series(any_between(2, 500));
  std::vector<std::uint8_t> labels(scores.size());
  for (std::size_t i = 0; i < labels.size(); i += any_between(2, 5)) labels[i] = 1;
  require_agreement(RocJob{scores, labels});
}

}  // namespace
}  // namespace shiftbench::test
