// Verification must notice a fault in any field of any job's item, and still accept honest ties.
#include <gmock/gmock.h>

#include <set>

#include "kernels/engine/corruptions.hpp"
#include "shiftbench/api/density_ratio.hpp"
#include "shiftbench/api/emd.hpp"
#include "shiftbench/api/forest.hpp"
#include "shiftbench/api/neighbours.hpp"
#include "shiftbench/api/novelty.hpp"
#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/api/summaries.hpp"
#include "shiftbench/engine/checks.hpp"
#include "shiftbench/engine/registry.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

template <class Job>
Items<Job> reference_items(const Job& job) {
  return Engine(find_backend("reference")).run(job);
}

/// Whether a kernel that returns these items passes. The first and the last are compared.
template <class Job>
bool passes(const Job& job, const Items<Job>& items) {
  static const Items<Job>* returned = nullptr;
  returned = &items;
  Backend backend = {.name = "canned", .fallback = &find_backend("reference")};
  backend.kernels.add<Job>({[](const Job&, Call&) { return *returned; }});
  Engine engine(backend, {.verification_work = 1});
  engine.run(job);
  return engine.trace().verification.passed;
}

class EveryField : public testing::Test {
 protected:
  template <class Job>
  void corrupt(const Job& job) {
    // Some errors are relative to the item's largest value, so the shift has room for that.
    constexpr double kTolerances = 10;
    types.insert(typeid(Job).name());
    names.emplace(Job::kName);
    Items<Job> items = reference_items(job);
    EXPECT_TRUE(passes(job, items)) << Job::kName;
    const auto expect_failure = [&](const std::string& how) {
      EXPECT_FALSE(passes(job, items)) << "verification misses " << how;
    };
    const Corrupter corrupter = {kTolerances * Job::kTolerance, expect_failure};
    corrupter.visit(items.back(), std::string(Job::kName));
  }

  void corrupt_information() {
    const ElmJob elm = {
        .x = column, .y = other, .length = 19, .nodes = 4, .members = 2, .lambda = 1};
    corrupt(elm);
    corrupt(ElmMeanJob{elm, {elm.members}});
    const std::vector<double> sigmas = {0.5, 2};
    const std::vector<double> lambdas = {0.01, 1};
    const std::vector<std::uint32_t> centres = {0, 5, 9};
    const LossJob losses = {column, other, {sigmas, lambdas, centres}};
    corrupt(LsmiJob{losses});
    corrupt(MlsmiJob{losses});
    corrupt(MlmiJob{{column, other, {sigmas, std::span(lambdas).first(1), centres}}, 5});
    corrupt(RulsifJob{losses, {0.1}});
    for (const std::size_t folds : {0, 2}) {
      corrupt(RulsifScoreJob{.series = column,
                             .window = 2,
                             .segment = 8,
                             .ratio = {0.1},
                             .candidates = {sigmas, lambdas, {}, folds},
                             .basis = 4});
    }
    corrupt(MedianDistanceJob{column});
    corrupt(KernelSumJob{column});
    corrupt(NeighbourJob{column, other, 3});
  }

  void corrupt_entropies() {
    const Windows windows = {x, 39};
    const TemplateJob templates = {windows, 2, {0.5}};
    corrupt(MatchJob{templates});
    corrupt(MatchEntropyJob{{templates}, {templates, MatchEntropy::kSample}});
    corrupt(PairCountJob::of(templates));
    corrupt(FuzzyJob{templates});
    corrupt(FuzzyEntropyJob{{templates}, {templates.bands()}});
    corrupt(OrdinalJob{{windows, 3}});
    corrupt(IncrementJob{{windows, 3}, 2});
    corrupt(EmdJob{windows, 1, {2}});
    corrupt(ImfEntropyJob{windows, 0xFFFF, {2}});
    corrupt(SubsequenceJob{column, 4});
    // It has too few runs for three neighbours.
    corrupt(SubsequenceJob{column.slice(0, 11), 7});
  }

  void corrupt_novelty() {
    std::vector<double> sizes = x;
    for (double& size : sizes) size = std::abs(size);
    const IncrementScoreJob scores = {{sizes.data(), sizes.size()}, 30};
    const std::vector<double> weights = {0.1, 0.2};
    corrupt(FilterJob{column, std::span(x).subspan(2, 10), 2, false, weights});
    corrupt(LearningEntropyJob{scores});
    corrupt(EseJob{scores, 5});
    corrupt(GpdJob{{sizes.data(), 2, 20}});
    corrupt(TrialJob{.trials = 1, .sigma = 0.5, .gpd = {GpdEstimator::kMom}});
    const std::vector<std::uint8_t> labels = {0, 1, 1, 0, 1};
    corrupt(RocJob{std::span(x).first(labels.size()), labels});
  }

  void corrupt_forests() {
    const std::vector<std::uint32_t> labels = {0, 1, 1, 0, 1, 0};
    const std::vector<std::uint32_t> ones(labels.size(), 1);
    const std::vector<std::uint32_t> groups = {0, 0, 0, 0, 1, 1};
    const std::vector<std::uint32_t> draws = {1, 0};
    const TreeJob trees = {{x.data(), labels.size(), 2}, labels, 2, ones, {groups, draws, 2}, 1};
    corrupt(trees);
    Forest forest = {.classes = trees.classes};
    forest.add(reference_items(trees).front().nodes);
    const VoteJob votes = {&forest, trees.rows, trees.bags};
    corrupt(votes);
    corrupt(PermutedVoteJob{votes, 0, 2});
  }

  const std::vector<double> x = noise(40);
  const MatrixView column = {x.data(), 20};
  const MatrixView other = {x.data() + 20, 20};
  std::set<std::string> types;
  std::set<std::string> names;
};

TEST_F(EveryField, OfEveryJobIsVerified) {
  corrupt_information();
  corrupt_entropies();
  corrupt_novelty();
  corrupt_forests();
  EXPECT_EQ(types.size(), find_backend("reference").kernels.size()) << "add the new job here";

  std::set<std::string> checked;
  for (const Check& check : kernel_checks(0)) checked.insert(check.kernel);
  EXPECT_EQ(checked, names) << "`shiftbench verify` must have hard cases for each kernel";
}

class TiedSubsequences : public testing::Test {
 protected:
  TiedSubsequences() {
    const std::vector<double> period = noise(kPeriod);
    for (int i = 0; i < 6; ++i) x.insert(x.end(), period.begin(), period.end());
  }

  bool first_run_may_have(std::array<std::uint32_t, 3> starts) const {
    const SubsequenceJob job = {{x.data(), x.size()}, 5};
    Items<SubsequenceJob> items = reference_items(job);
    items.front().starts = starts;
    return passes(job, items);
  }

  static constexpr std::size_t kPeriod = 10;
  std::vector<double> x;
};

TEST_F(TiedSubsequences, AnyOfTheRepeatsIsRight) {
  EXPECT_TRUE(first_run_may_have({10, 20, 30}));
  EXPECT_TRUE(first_run_may_have({50, 10, 40}));
}

TEST_F(TiedSubsequences, AWorseRepeatedOverlappingOrMissingRunIsWrong) {
  EXPECT_FALSE(first_run_may_have({10, 20, 31}));
  EXPECT_FALSE(first_run_may_have({10, 20, 10}));
  EXPECT_FALSE(first_run_may_have({0, 10, 20}));
  EXPECT_FALSE(first_run_may_have({10, 20, 60}));
}

/// Candidates 0 and 1 are the same, and candidate 2 is far too narrow.
class TiedWidths : public testing::Test {
 protected:
  const std::vector<double> x = noise(41);
  const std::vector<double> sigmas = {2, 2, 0.02};
  const std::vector<double> lambdas = {0.1};
  const RulsifScoreJob job = {.series = {x.data(), x.size()},
                              .window = 2,
                              .segment = 20,
                              .ratio = {0.1},
                              .candidates = {sigmas, lambdas, {}, 2},
                              .basis = 10};
  const RulsifScore best = reference_items(job).front();
};

TEST_F(TiedWidths, EitherIsRightButOnlyWithItsValue) {
  ASSERT_EQ(best.choice, 0U);
  EXPECT_TRUE(passes(job, {{best.value, best.loss, 1}}));
  EXPECT_FALSE(passes(job, {{best.value + 0.01, best.loss, 1}}));
}

TEST_F(TiedWidths, AWorseOneIsWrongWhicheverLossItClaims) {
  RulsifScoreJob narrow = job;
  narrow.candidates.sigmas = std::span(sigmas).last(1);
  const RulsifScore worse = reference_items(narrow).front();
  EXPECT_FALSE(passes(job, {{worse.value, worse.loss, 2}}));
  EXPECT_FALSE(passes(job, {{worse.value, best.loss, 2}}));
  EXPECT_FALSE(passes(job, {{best.value, best.loss, 2}}));
}

}  // namespace
}  // namespace shiftbench::test
