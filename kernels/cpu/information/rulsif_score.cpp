// The change score of Liu and others (2013), "Change-Point Detection in Time-Series Data by
// Relative Density-Ratio Estimation". At each position, RuLSIF fits the relative density ratio of
// the subsequences on its two sides by Gaussian kernels, with the width and the ridge chosen by
// cross-validation. The score is the estimated Pearson divergence, -J - 1/2.
//
// Distances are taken in double precision, one position at a time. The fits then run with a
// position in each SIMD lane, and threads share the positions. A training system is the total less
// a fold, and serves every ridge.
#include <numeric>

#include "shiftbench/common/column_scale.hpp"
#include "shiftbench/common/selection_draws.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"
#include "shiftbench/cpu/support/subnormals.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/information/rulsif_score.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/information/points-inl.hpp"
#include "shiftbench/cpu/information/rulsif_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

/// Reorders the values. `spare` is as long, plus padding.
double median_in_place(double* values, std::size_t count, double* spare) {
  // As in Floyd and Rivest's selection, two values of a sample nearly always enclose the median,
  // and only what lies between them is sorted. The margin is 2.5 standard deviations of its rank.
  constexpr std::size_t kSample = 128;
  constexpr std::size_t kMargin = 14;
  std::size_t below = 0;
  std::size_t kept = 0;
  if (count > 4 * kSample) {
    for (std::size_t i = 0; i < kSample; ++i) spare[i] = values[i * count / kSample];
    vector_sort(spare, kSample, hwy::SortAscending());
    const double low = spare[kSample / 2 - kMargin];
    const double high = spare[kSample / 2 + kMargin];
    for (std::size_t i = 0; i < count; ++i) {
      spare[kept] = values[i];
      below += values[i] < low ? 1 : 0;
      // A bitwise AND, since a branch could not be predicted.
      kept +=
          static_cast<std::size_t>(values[i] >= low) & static_cast<std::size_t>(values[i] <= high);
    }
  }
  double* candidates = spare;
  const bool misses_median = below > (count - 1) / 2 || below + kept <= count / 2;
  if (misses_median) {
    candidates = values;
    below = 0;
    kept = count;
  }
  vector_sort(candidates, kept, hwy::SortAscending());
  return (candidates[(count - 1) / 2 - below] + candidates[count / 2 - below]) / 2;
}

/// The distances at one position. Rows are numbered by side and then by fold, so that a fold is the
/// same range of rows at every position.
class Geometry {
 public:
  explicit Geometry(const RulsifScoreJob& job)
      : job_(job),
        rows_(2 * job.segment),
        points_(rows_, job.dimensions()),
        place_of_(rows_),
        labels_(job.segment),
        centres_(job.segment),
        pairs_(job.relative_sigmas ? rows_ * rows_ / 2 + kPadding : 0),
        spare_(pairs_.size()) {}

  /// Sets one lane of `distances`, centres by rows, in units of the first sigma.
  template <class T>
  void fill_lane(std::size_t position, std::size_t lane, LaneRows<T>& distances) {
    constexpr double kFarthest = 1e30;  // A float can hold this, and its kernel vanishes.
    order_rows(position);
    place_points(position);
    const double median = job_.relative_sigmas ? median_distance() : 0;
    const double unit = job_.candidates.sigmas[0] * (median > 0 ? std::sqrt(median / 2) : 1);
    const auto inverse = splat(std::min(1 / unit, kLargestScale));
    draw_centres(job_.seed, job_.first_position + position, job_.basis, centres_.data(),
                 job_.segment);
    const auto centres = job_.candidates.centres.empty() ? std::span(std::as_const(centres_))
                                                         : job_.candidates.centres;
    double found[kLanes<double>];
    for (std::size_t centre = 0; centre < job_.centres(); ++centre) {
      T* out = distances.at(centre) + lane;
      for (std::size_t row = 0; row < rows_; row += kLanes<double>) {
        const auto squared = points_.squared_distances(place_of_[centres[centre]], row);
        store(hn::Min(squared * inverse * inverse, splat(kFarthest)), found);
        for (std::size_t i = 0; i < std::min(kLanes<double>, rows_ - row); ++i, out += kLanes<T>)
          *out = static_cast<T>(found[i]);
      }
    }
  }

  /// The first row of each fold of x, then of y, then the end.
  const std::vector<std::size_t>& fold_starts() const { return fold_starts_; }

 private:
  void order_rows(std::size_t position) {
    const Candidates& candidates = job_.candidates;
    const std::size_t folds = std::max<std::size_t>(candidates.folds, 1);
    fold_starts_.clear();
    std::uint32_t place = 0;
    for (const std::size_t side : {0, 1}) {
      std::span<const std::uint32_t> labels = side == 0 ? candidates.fold_x : candidates.fold_y;
      if (labels.empty()) {
        draw_folds(job_.seed, side == 0 ? Stream::kFoldsX : Stream::kFoldsY,
                   job_.first_position + position, folds, labels_.data(), job_.segment);
        labels = labels_;
      }
      for (std::size_t fold = 0; fold < folds; ++fold) {
        fold_starts_.push_back(place);
        for (std::size_t row = 0; row < job_.segment; ++row) {
          if (labels[row] == fold) place_of_[side * job_.segment + row] = place++;
        }
      }
    }
    fold_starts_.push_back(place);
  }

  void place_points(std::size_t position) {
    const std::size_t stride = job_.series.columns;
    const std::size_t turn = job_.backward ? 0 : job_.segment;
    for (std::size_t dimension = 0; dimension < job_.dimensions(); ++dimension) {
      const double* const column = job_.series.slice(position, 1).data + dimension;
      const double scale = column_scale(column, stride, rows_, job_.scaling);
      const double origin = job_.scaling == Scaling::kNone ? 0 : column[0];
      double* const out = points_.coordinate(dimension);
      for (std::size_t row = 0; row < rows_; ++row) {
        const std::size_t in_time = row + turn < rows_ ? row + turn : row - turn;
        out[place_of_[row]] = (column[in_time * stride] - origin) * scale;
      }
    }
  }

  double median_distance() {
    std::size_t count = 0;
    for (std::size_t i = 1; i < rows_; ++i) {
      for (std::size_t j = 0; j < i; j += kLanes<double>)
        store(points_.squared_distances(i, j), &pairs_[count + j]);
      count += i;
    }
    count = std::remove(pairs_.data(), pairs_.data() + count, 0.0) - pairs_.data();
    return count == 0 ? 0 : median_in_place(pairs_.data(), count, spare_.data());
  }

  const RulsifScoreJob& job_;
  std::size_t rows_;
  Points<double> points_;
  std::vector<std::uint32_t> place_of_;
  std::vector<std::uint32_t> labels_;
  std::vector<std::uint32_t> centres_;
  std::vector<std::size_t> fold_starts_;
  Buffer<double> pairs_;
  Buffer<double> spare_;
};

/// Rows of x and of y.
struct Part {
  Range x;
  Range y;
};

bool have_same_sizes(Part a, Part b) {
  return a.x.size() == b.x.size() && a.y.size() == b.y.size();
}

template <class T>
class LaneFits {
 public:
  explicit LaneFits(const RulsifScoreJob& job)
      : job_(job),
        centres_(job.centres()),
        rows_(2 * job.segment),
        all_{{0, job.segment}, {job.segment, rows_}},
        geometry_(job),
        solver_(centres_),
        distances_(LaneRows<T>::rectangle(centres_, rows_)),
        kernels_(LaneRows<T>::rectangle(solver_.order(), rows_)),
        total_(LaneRows<T>::triangle(solver_.order())),
        system_(total_) {}

  /// At most a vector of positions.
  void score(Range positions, RulsifScore* out) {
    for (std::size_t lane = 0; lane < positions.size(); ++lane)
      geometry_.fill_lane(positions.first + lane, lane, distances_);
    if (job_.candidates.folds > 0) choose({out, positions.size()});
    const auto lambdas = job_.candidates.lambdas;
    T rates[kLanes<T>];
    T ridges[kLanes<T>];
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      const std::size_t choice = lane < positions.size() ? out[lane].choice : 0;
      rates[lane] = rate_of(choice / lambdas.size());
      ridges[lane] = static_cast<T>(lambdas[choice % lambdas.size()]);
    }
    fill_kernels(load(rates));
    sum_total({});
    leave_out({});
    T losses[kLanes<T>];
    store(loss(load(ridges), all_), losses);
    for (std::size_t lane = 0; lane < positions.size(); ++lane)
      out[lane].value = -losses[lane] - 0.5;
  }

 private:
  /// The factor that turns a squared distance into the base-2 exponent of a candidate's kernel.
  T rate_of(std::size_t sigma) const {
    constexpr double kLargestRatio = 1e270;  // Its product with any distance is still finite.
    const double narrowing = job_.candidates.sigmas[0] / job_.candidates.sigmas[sigma];
    return static_cast<T>(-std::numbers::log2e / 2 *
                          std::min(narrowing * narrowing, kLargestRatio));
  }

  Part fold(std::size_t index) const {
    const std::size_t* const x = &geometry_.fold_starts()[index];
    const std::size_t* const y = x + job_.candidates.folds;
    return {{x[0], x[1]}, {y[0], y[1]}};
  }

  /// Notes in each score the first pair of a width and a ridge with the least held-out loss.
  void choose(std::span<RulsifScore> scores) {
    const Candidates& candidates = job_.candidates;
    const std::size_t lambdas = candidates.lambdas.size();
    for (std::size_t sigma = 0; sigma < candidates.sigmas.size(); ++sigma) {
      fill_kernels(splat(rate_of(sigma)));
      std::vector<T> sums(lambdas * kLanes<T>);
      for (std::size_t index = 0; index < candidates.folds; ++index) {
        const Part held = fold(index);
        // The total's weights depend on the fold's sizes, which rarely differ.
        if (index == 0 || !have_same_sizes(held, fold(index - 1))) sum_total(held);
        leave_out(held);
        for (std::size_t i = 0; i < lambdas; ++i) {
          T* const sum = &sums[i * kLanes<T>];
          store(load(sum) + loss(splat(static_cast<T>(candidates.lambdas[i])), held), sum);
        }
      }
      for (std::size_t i = 0; i < lambdas; ++i) {
        for (std::size_t lane = 0; lane < scores.size(); ++lane) {
          const double mean = sums[i * kLanes<T> + lane] / static_cast<double>(candidates.folds);
          const std::size_t choice = sigma * lambdas + i;
          if (choice == 0 || mean < scores[lane].loss)
            scores[lane] = {.loss = mean, .choice = choice};
        }
      }
    }
  }

  void fill_kernels(Vec<T> rate) {
    const T* const distances = distances_.data();
    T* const kernels = kernels_.data();
    for (std::size_t at = 0, end = distances_.size(); at < end; at += kLanes<T>) {
      store(exp2_negative(load(distances + at) * rate), kernels + at);
    }
  }

  /// Adds rows to a system, with the weights that they have in training without `held`.
  void add_rows(Part rows, Part held, T sign, LaneRows<T>& system) const {
    const auto alpha = static_cast<T>(job_.ratio.alpha);
    const T share_x = sign / static_cast<T>(job_.segment - held.x.size());
    const T share_y = sign / static_cast<T>(job_.segment - held.y.size());
    add_gram(kernels_, solver_.order(), rows.x.first, rows.x.last, alpha * share_x, system);
    add_gram(kernels_, solver_.order(), rows.y.first, rows.y.last, (1 - alpha) * share_y, system);
    for (std::size_t centre = 0; centre < centres_; ++centre) {
      Vec<T> sum = splat<T>(0);
      for (std::size_t row = rows.x.first; row < rows.x.last; ++row)
        sum += load(kernels_.at(centre, row));
      T* const h = system.at(centres_, centre);
      store(hn::MulAdd(sum, splat(share_x), load(h)), h);
    }
  }

  void sum_total(Part held) {
    std::fill_n(total_.data(), total_.size(), T{0});
    add_rows(all_, held, 1, total_);
  }

  void leave_out(Part held) {
    std::copy_n(total_.data(), total_.size(), system_.data());
    if (held.x.size() > 0) add_rows(held, held, -1, system_);
  }

  struct RatioMoments {
    Vec<T> plain;
    Vec<T> squared;
  };

  /// The means over `rows` of the fitted ratio and of its square.
  HWY_INLINE RatioMoments ratio_moments(const T* theta, Range rows) const {
    constexpr std::size_t kAtOnce = 5;
    RatioMoments sums = {splat<T>(0), splat<T>(0)};
    for (std::size_t first = rows.first; first < rows.last; first += kAtOnce) {
      // Rows past the last read the next centre's kernels, and are dropped.
      Vec<T> ratios[kAtOnce];
      for (auto& ratio : ratios) ratio = splat<T>(0);
      const T* kernel = kernels_.at(0, first);
      for (std::size_t centre = 0; centre < centres_; ++centre, kernel += rows_ * kLanes<T>) {
        const Vec<T> weight = load(theta + centre * kLanes<T>);
        for (std::size_t i = 0; i < kAtOnce; ++i)
          ratios[i] = hn::MulAdd(load(kernel + i * kLanes<T>), weight, ratios[i]);
      }
#pragma GCC unroll 5
      for (std::size_t i = 0; i < kAtOnce; ++i) {
        if (first + i < rows.last)
          sums = {sums.plain + ratios[i], hn::MulAdd(ratios[i], ratios[i], sums.squared)};
      }
    }
    const Vec<T> share = splat(1 / static_cast<T>(rows.size()));
    return {sums.plain * share, sums.squared * share};
  }

  /// J on these rows, of the fit to the current system.
  Vec<T> loss(Vec<T> ridge, Part rows) {
    T* const theta = solver_.solve(system_, ridge);
    if (job_.ratio.clip) {
      for (std::size_t at = 0; at < centres_ * kLanes<T>; at += kLanes<T>)
        store(hn::Max(load(theta + at), splat<T>(0)), theta + at);
    }
    const RatioMoments x = ratio_moments(theta, rows.x);
    const RatioMoments y = ratio_moments(theta, rows.y);
    const auto alpha = static_cast<T>(job_.ratio.alpha);
    return splat(alpha / 2) * x.squared + splat((1 - alpha) / 2) * y.squared - x.plain;
  }

  const RulsifScoreJob& job_;
  std::size_t centres_;
  std::size_t rows_;
  Part all_;
  Geometry geometry_;
  LaneSolver<T> solver_;
  LaneRows<T> distances_;
  /// Centres by rows, then rows of zeros up to the solver's order.
  LaneRows<T> kernels_;
  LaneRows<T> total_;
  LaneRows<T> system_;
};

template <class T>
void score_in(const RulsifScoreJob& job, Range range, RulsifScore* out) {
  const FlushSubnormals flush;
  LaneFits<T> fits(job);
  for (std::size_t first = range.first; first < range.last; first += kLanes<T>, out += kLanes<T>) {
    fits.score({first, std::min(first + kLanes<T>, range.last)}, out);
  }
}

void score_positions(const RulsifScoreJob& job, Range range, RulsifScore* out) {
  if (job.fits_single_precision()) {
    score_in<float>(job, range, out);
  } else {
    score_in<double>(job, range, out);
  }
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(score_positions);

Items<RulsifScoreJob> rulsif_scores(const RulsifScoreJob& job, Call& call) {
  if (!job.fits_single_precision()) call.variant = "double";
  const std::size_t grain = spread(job.items(), kPadding, std::max(grain_of(job), 4 * kPadding));
  return fill_items(job, call, round_up(grain, kPadding), HWY_DYNAMIC_DISPATCH(score_positions));
}

}  // namespace shiftbench::cpu
#endif
