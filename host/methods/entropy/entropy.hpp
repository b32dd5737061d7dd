// Entropies of a series, in nats.
//
//   double whole = sample_entropy(x, {.m = 2});
//   std::vector<double> each = sliding_sample_entropy(x, {.window = 100, .step = 5}, {.m = 2});
//
// A sliding form treats each window as a series of its own. Every function throws InputError for an
// option out of range, a series that is too short, or a sample that is not finite.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shiftbench/operators/default_engine.hpp"
#include "shiftbench/operators/window_options.hpp"

namespace shiftbench {

class OptionFields;

/// A template is a run of consecutive samples. Two templates match if no pair of corresponding
/// samples differs by more than the tolerance.
struct TemplateOptions {
  /// Samples in a template, from 1 to 8.
  std::size_t m = 3;
  /// The tolerance, in standard deviations of the series or window.
  double r_factor = 0.2;
  /// The tolerance in the unit of the samples, in place of `r_factor`.
  std::optional<double> r;

  void declare(OptionFields& fields);
};

/// How much rarer matches get when templates grow by a sample, with self-matches counted.
double approximate_entropy(std::span<const double> x, const TemplateOptions& options = {},
                           Engine& engine = default_engine());
std::vector<double> sliding_approximate_entropy(std::span<const double> x,
                                                const WindowOptions& windows,
                                                const TemplateOptions& options = {},
                                                Engine& engine = default_engine());

/// The log ratio of the matching pairs of templates of m samples to those of m + 1. It is infinite
/// if none of the longer templates match, and NaN if none of the shorter do.
double sample_entropy(std::span<const double> x, const TemplateOptions& options = {},
                      Engine& engine = default_engine());
std::vector<double> sliding_sample_entropy(std::span<const double> x, const WindowOptions& windows,
                                           const TemplateOptions& options = {},
                                           Engine& engine = default_engine());

struct TemplateMatches {
  /// Matching pairs of templates of m samples, and of m + 1.
  std::uint64_t matches_m = 0;
  std::uint64_t matches_m1 = 0;
  double sample_entropy = 0;
};

/// Sample entropy with the counts behind it.
TemplateMatches template_matches(std::span<const double> x, const TemplateOptions& options = {},
                                 Engine& engine = default_engine());
std::vector<TemplateMatches> sliding_template_matches(std::span<const double> x,
                                                      const WindowOptions& windows,
                                                      const TemplateOptions& options = {},
                                                      Engine& engine = default_engine());

struct FuzzyEntropyOptions {
  /// These three are as in TemplateOptions.
  std::size_t m = 3;
  double r_factor = 0.2;
  std::optional<double> r;
  /// Templates at distance d have the similarity 2^-((d / r)^power).
  double power = 2;

  void declare(OptionFields& fields);
};

/// Sample entropy with a graded similarity of templates, each less its own mean.
double fuzzy_entropy(std::span<const double> x, const FuzzyEntropyOptions& options = {},
                     Engine& engine = default_engine());
std::vector<double> sliding_fuzzy_entropy(std::span<const double> x, const WindowOptions& windows,
                                          const FuzzyEntropyOptions& options = {},
                                          Engine& engine = default_engine());

struct MultiscaleEntropyOptions {
  /// The largest block size.
  std::size_t scales = 5;
  /// These three are as in TemplateOptions. The original series sets the tolerance of all scales.
  std::size_t m = 2;
  double r_factor = 0.15;
  std::optional<double> r;

  void declare(OptionFields& fields);
};

/// The sample entropy of the means of blocks of 1, 2, ..., `scales` samples.
std::vector<double> multiscale_entropy(std::span<const double> x,
                                       const MultiscaleEntropyOptions& options = {},
                                       Engine& engine = default_engine());

struct PermutationEntropyOptions {
  /// Samples in an ordinal pattern, from 2 to 8.
  std::size_t m = 4;
  /// The spacing of a pattern's samples.
  std::size_t delay = 1;
  /// Divides by ln m!, so that the result lies between 0 and 1.
  bool normalize = true;

  void declare(OptionFields& fields);
};

/// The entropy of the ordinal patterns. Of two equal samples, the earlier ranks lower.
double permutation_entropy(std::span<const double> x, const PermutationEntropyOptions& options = {},
                           Engine& engine = default_engine());
std::vector<double> sliding_permutation_entropy(std::span<const double> x,
                                                const WindowOptions& windows,
                                                const PermutationEntropyOptions& options = {},
                                                Engine& engine = default_engine());

/// The same, with each occurrence of a pattern weighted by the variance of its samples.
double weighted_permutation_entropy(std::span<const double> x,
                                    const PermutationEntropyOptions& options = {},
                                    Engine& engine = default_engine());
std::vector<double> sliding_weighted_permutation_entropy(
    std::span<const double> x, const WindowOptions& windows,
    const PermutationEntropyOptions& options = {}, Engine& engine = default_engine());

/// The standard deviation by which the size of an increment is quantised.
enum class IncrementVariant : std::uint8_t {
  /// That of the sizes of all increments in the series or window, as in ETFE.
  kEtfe,
  /// That of the increments in the same word, as in EntropyHub.
  kPerWord,
};

struct IncrementEntropyOptions {
  /// Increments in a word, from 2 to 8.
  std::size_t m = 3;
  /// The highest level of an increment's size, from 1 to 8.
  std::size_t resolution = 2;
  IncrementVariant variant = IncrementVariant::kEtfe;

  void declare(OptionFields& fields);
};

/// The entropy of words of consecutive increments, each reduced to its sign and quantised size.
double increment_entropy(std::span<const double> x, const IncrementEntropyOptions& options = {},
                         Engine& engine = default_engine());
std::vector<double> sliding_increment_entropy(std::span<const double> x,
                                              const WindowOptions& windows,
                                              const IncrementEntropyOptions& options = {},
                                              Engine& engine = default_engine());

}  // namespace shiftbench
