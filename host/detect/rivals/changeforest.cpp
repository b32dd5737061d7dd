// The method changeforest: Londschien, Bühlmann and Kovács (2023), "Random Forests for Change Point
// Detection", with the defaults of their package changeforest 1.2.1.
//
// A forest learns to tell the rows before a guessed split from those after it (split_forest.hpp).
// Its out-of-bag probabilities give each row a log-likelihood ratio for either side, and their sum
// is the gain of any split. The two-step search guesses the three quartiles, and then the best
// split of those three fits. The pseudo-permutation test permutes the rows' ratios of the first
// step, and fits no forest again. Binary segmentation repeats all that on both sides of a
// significant split.
#include <numeric>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/rivals/permutation_test.hpp"
#include "shiftbench/detect/rivals/split_forest.hpp"
#include "shiftbench/detect/searches/binary.hpp"

namespace shiftbench {
namespace {

struct ChangeforestOptions : PermutationTestOptions {
  double min_relative_segment = 0.01;
  SplitForestShape forest;

  ChangeforestOptions() { significance = 0.02; }

  void declare(OptionFields& fields) {
    fields.add("min_relative_segment", min_relative_segment,
               {.low = 0, .high = 0.5, .excludes_low = true},
               "least share of the series in a segment");
    fields.add("trees", forest.trees, {1, 10'000}, "trees in a forest");
    fields.add("max_depth", forest.max_depth, {1, 1000}, "most forks from a root to a leaf");
    PermutationTestOptions::declare(fields);
  }
};

/// The paper's log_eta, which keeps one confident mistake from outweighing all other rows.
double capped_log(double ratio) {
  constexpr double kLeastLog = -6;
  const double eta = std::exp(kLeastLog);
  return std::log(eta + (1 - eta) * ratio);
}

struct ClassifierSplit {
  std::size_t row = 0;
  double gain = -HUGE_VAL;
};

/// The gains of all splits of a segment, from the forest for one guess.
class ClassifierGains {
 public:
  ClassifierGains(const std::vector<double>& probabilities, std::size_t guess,
                  std::size_t min_segment)
      : min_segment_(min_segment), steps_(probabilities.size()) {
    const std::size_t count = probabilities.size();
    // A side of one row has no other row to be learnt from.
    if (guess <= 1 || count - guess <= 1) return;
    for (std::size_t row = 0; row < count; ++row) {
      // A row is out of the bag, so its prior leaves it out too.
      const std::size_t others_before = row < guess ? guess - 1 : guess;
      const double prior = static_cast<double>(others_before) / static_cast<double>(count - 1);
      const double if_before = capped_log((1 - probabilities[row]) / prior);
      const double if_after = capped_log(probabilities[row] / (1 - prior));
      all_after_ += if_after;
      steps_[row] = if_before - if_after;
    }
  }

  ClassifierSplit best() const {
    ClassifierSplit best;
    double gain = all_after_;
    for (std::size_t row = 0; row + min_segment_ < steps_.size(); ++row) {
      if (row >= min_segment_ && gain > best.gain) best = {row, gain};
      gain += steps_[row];
    }
    return best;
  }

  /// The greatest gain of the rows in another order.
  double greatest(const std::vector<std::uint32_t>& order) const {
    double gain = all_after_;
    for (std::size_t i = 0; i < min_segment_; ++i) gain += steps_[order[i]];
    double greatest = gain;
    for (std::size_t i = min_segment_; i + min_segment_ < order.size(); ++i) {
      gain += steps_[order[i]];
      greatest = std::max(greatest, gain);
    }
    return greatest;
  }

  /// The greatest gain that any split has on average over all orders. The average is linear in the
  /// split, so that is at one end.
  double by_chance() const {
    const auto count = static_cast<double>(steps_.size());
    const auto margin = static_cast<double>(min_segment_);
    const double mean_step = std::accumulate(steps_.begin(), steps_.end(), 0.0) / count;
    return all_after_ + std::max(margin * mean_step, (count - margin) * mean_step);
  }

 private:
  std::size_t min_segment_;
  /// The gain with every row after the split, and what each row adds by being before it.
  double all_after_ = 0;
  std::vector<double> steps_;
};

bool has_only_equal_rows(MatrixView rows) {
  const std::span<const double> values = rows.flat();
  return std::equal(values.begin() + rows.columns, values.end(), values.begin());
}

class TwoStepSearch {
 public:
  TwoStepSearch(MatrixView series, const ChangeforestOptions& options)
      : series_(series),
        options_(options),
        test_(options),
        min_segment_(static_cast<std::size_t>(
            std::ceil(options.min_relative_segment * static_cast<double>(series.rows)))) {}

  std::optional<Change> split(Engine& engine, std::size_t first, std::size_t end) const {
    const MatrixView rows = series_.slice(first, end - first);
    if (rows.rows <= 2 * min_segment_ || has_only_equal_rows(rows)) return std::nullopt;
    const SplitForest forest(rows, options_.forest, options_.seed);
    const auto fit = [&](std::size_t guess) {
      return ClassifierGains(forest.probabilities(engine, guess), guess, min_segment_);
    };
    std::vector<ClassifierGains> fits;
    ClassifierSplit best;
    for (const std::size_t guess : {rows.rows / 4, rows.rows / 2, 3 * rows.rows / 4}) {
      if (guess < min_segment_ || guess + min_segment_ >= rows.rows) continue;
      fits.push_back(fit(guess));
      best = std::ranges::max(best, fits.back().best(), {}, &ClassifierSplit::gain);
    }
    // The test needs only the first step, so a segment without a change is spared the second.
    const std::optional<double> strength = tested(engine, fits, best.gain, first, rows.rows);
    if (!strength) return std::nullopt;
    return Change{fit(best.row).best().row, *strength};
  }

 private:
  /// Gains can be negative, so they are measured from the gain by chance. That changes no outcome
  /// at a strictness of 1, and makes ratios of them meaningful.
  std::optional<double> tested(const Engine& engine, const std::vector<ClassifierGains>& fits,
                               double gain, std::size_t first, std::size_t count) const {
    double by_chance = -HUGE_VAL;
    for (const ClassifierGains& gains : fits) by_chance = std::max(by_chance, gains.by_chance());
    return test_.strength(gain - by_chance, [&](std::size_t permutation) {
      engine.check_in("permutations");
      const std::vector<std::uint32_t> order = test_.order(permutation, first, count);
      double greatest = -HUGE_VAL;
      for (const ClassifierGains& gains : fits)
        greatest = std::max(greatest, gains.greatest(order));
      return greatest - by_chance;
    });
  }

  MatrixView series_;
  ChangeforestOptions options_;
  PermutationTest test_;
  std::size_t min_segment_;
};

Changes changeforest_changes(Engine& engine, const Matrix& series,
                             const ChangeforestOptions& options) {
  // The count of every tree's draws of every row is kept, and this many take 2 GB.
  constexpr std::size_t kMostDraws = 500'000'000;
  if (options.forest.trees * series.rows() > kMostDraws)
    refuse("trees times rows is past the limit of {}", kMostDraws);
  const TwoStepSearch search(series.view(), options);
  return split_recursively(series.rows(), [&](std::size_t first, std::size_t end) {
    return search.split(engine, first, end);
  });
}

}  // namespace

Method changeforest_method() {
  return method_from_search(
      "changeforest", "changes of distribution that a random forest can tell, in many columns",
      changeforest_changes);
}

}  // namespace shiftbench
