// The default method of `detect`, on generated series whose changes are known.
#include <numbers>

#include "shiftbench/detect/detect.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr double kPlantedRow = 430;

/// A value from its row, a standard normal draw, and the value before.
using Recipe = std::function<double(double t, double z, double last)>;

Values made_by(const Recipe& recipe, std::size_t rows = 1000, unsigned seed = 1) {
  Values x = noise(rows, seed);
  for (std::size_t t = 0; t < rows; ++t)
    x[t] = recipe(static_cast<double>(t), x[t], t > 0 ? x[t - 1] : 0);
  return x;
}

double after_planted(double t) { return t >= kPlantedRow ? 1 : 0; }
double sine_of(double t, double period) { return std::sin(2 * std::numbers::pi * t / period); }

auto is_row_near(double row, double margin) {
  return testing::ResultOf([](std::uint64_t found) { return static_cast<double>(found); },
                           testing::DoubleNear(row, margin));
}

struct Steady {
  const char* name;
  Recipe recipe;
};

TEST(Automatic, CallsNoBackgroundAChange) {
  const std::vector<Steady> backgrounds = {
      {"white noise", [](double, double z, double) { return z; }},
      {"autoregression", [](double, double z, double last) { return 0.7 * last + z; }},
      {"random walk", [](double, double z, double last) { return last + z; }},
      {"walk in whole steps",
       [](double, double z, double last) { return last + (z > 0 ? 1 : -1); }},
      {"exact ramp", [](double t, double, double) { return t + 1; }},
      {"trend", [](double t, double z, double) { return 0.03 * t + z; }},
      {"curve", [](double t, double z, double) { return 3e-5 * t * t + z; }},
      {"two seasons",
       [](double t, double z, double) { return 3 * sine_of(t, 50) + sine_of(t, 7.3) + z; }},
      {"rare events", [](double, double z, double) { return z > 2.5 ? 1 : 0; }},
      {"coarse readings", [](double, double z, double) { return std::round(20.1 + z / 4); }},
      {"long tails", [](double, double z, double) { return std::exp(z); }}};
  for (const auto& [name, recipe] : backgrounds) {
    int quiet = 0;
    for (unsigned seed = 0; seed < 20; ++seed)
      quiet += detect(made_by(recipe, 1000, seed)).change_points.empty() ? 1 : 0;
    EXPECT_GE(quiet, 17) << name;
  }
}

struct Planted {
  const char* name;
  ChangeKind kind;
  double margin;
  Recipe recipe;
};

TEST(Automatic, FindsAndNamesEachKind) {
  using enum ChangeKind;
  const std::vector<Planted> cases = {
      {"step", kLevel, 3, [](double t, double z, double) { return z + 3 * after_planted(t); }},
      {"step on a trend", kLevel, 3,
       [](double t, double z, double) { return 0.03 * t + z + 4 * after_planted(t); }},
      {"step on an exact ramp", kLevel, 0,
       [](double t, double, double) { return t + 30 * after_planted(t); }},
      {"step in a season", kLevel, 3,
       [](double t, double z, double) { return 3 * sine_of(t, 50) + z + 3 * after_planted(t); }},
      {"jump of a walk", kLevel, 0,
       [](double t, double z, double last) { return last + z + (t == kPlantedRow ? 15 : 0); }},
      {"event rate", kLevel, 30,
       [](double t, double z, double) { return z > 2 - 2 * after_planted(t) ? 1 : 0; }},
      {"bend", kTrend, 40,
       [](double t, double z, double) { return z + 0.03 * std::abs(t - kPlantedRow); }},
      {"louder", kVariance, 15,
       [](double t, double z, double) { return z * (1 + 2 * after_planted(t)); }},
      {"memory", kCorrelation, 20,
       [](double t, double z, double last) { return z + last * (1.2 * after_planted(t) - 0.6); }},
      {"period", kWaveform, 30,
       [](double t, double z, double) { return z / 5 + sine_of(t, 20 + 13 * after_planted(t)); }}};
  for (const auto& [name, kind, margin, recipe] : cases) {
    const Detection found = detect(made_by(recipe));
    ASSERT_THAT(found.change_points, ElementsAre(is_row_near(kPlantedRow, margin))) << name;
    EXPECT_EQ(name_of(found.descriptions.front().kind), name_of(kind)) << name;
    EXPECT_LT(found.descriptions.front().p_value, 1e-3) << name;
  }
}

/// White noise, whose rows from the planted one on are altered.
Detection detected_in_columns(std::size_t columns,
                              const std::function<void(std::span<double>)>& alter) {
  Matrix x(noise(1000 * columns), columns);
  for (auto t = static_cast<std::size_t>(kPlantedRow); t < x.rows(); ++t)
    alter({&x.values[t * columns], columns});
  return detect(x);
}

TEST(Automatic, NamesTheColumnsThatChange) {
  const Detection in_two = detected_in_columns(30, [](std::span<double> row) {
    row[7] += 2;
    row[21] -= 1;
  });
  ASSERT_THAT(in_two.change_points, ElementsAre(is_row_near(kPlantedRow, 5)));
  EXPECT_THAT(in_two.descriptions.front().columns, ElementsAre(7, 21));

  const Detection in_all = detected_in_columns(30, [](std::span<double> row) {
    for (double& value : row) value += 0.3;
  });
  ASSERT_THAT(in_all.change_points, ElementsAre(is_row_near(kPlantedRow, 15)));
  EXPECT_GE(in_all.descriptions.front().columns.size(), 25U);

  const Detection coupled =
      detected_in_columns(4, [](std::span<double> row) { row[3] = 0.8 * row[1] + 0.6 * row[3]; });
  ASSERT_THAT(coupled.change_points, ElementsAre(is_row_near(kPlantedRow, 20)));
  EXPECT_EQ(coupled.descriptions.front().kind, ChangeKind::kCorrelation);
  EXPECT_THAT(coupled.descriptions.front().columns, ElementsAre(1, 3));
}

TEST(Automatic, FindsShortRegimesThatALongFilterWouldHide) {
  // A point drifts in three directions in turn, and a third column is restless during the last.
  const std::vector<std::size_t> turns = {30,  95,  130, 200, 235, 270, 345, 400, 430,
                                          500, 560, 590, 625, 700, 740, 800, 870};
  constexpr std::array kDrifts = {1.0, -1.0, 0.0};
  std::size_t changes = 0;
  for (unsigned seed = 0; seed < 10; ++seed) {
    Matrix x(noise(2700, seed), 3);
    for (std::size_t t = 1; t < x.rows(); ++t) {
      const auto regime =
          static_cast<std::size_t>(std::ranges::upper_bound(turns, t) - turns.begin());
      double* const row = &x.values[3 * t];
      row[0] += row[-3] + kDrifts.at(regime % 3);
      row[1] += row[-2] + kDrifts.at((regime + 2) % 3);
      if (regime % 3 == 2) row[2] = 2 * row[2] - 0.5 * row[-1];
    }
    changes += detect(x).change_points.size();
  }
  EXPECT_THAT(changes, testing::AllOf(testing::Ge(100U), testing::Le(10 * turns.size())));
}

TEST(Automatic, FindsEachStepThatASensorFollowsSlowlyOnce) {
  for (const double lag : {0.7, 0.9}) {
    const Values x = made_by(
        [=](double t, double z, double last) {
          const double level = (t >= 400 ? 50 : 0) - (t >= 900 ? 35 : 0);
          return lag * last + (1 - lag) * (level + 3 * z);
        },
        1500);
    EXPECT_THAT(detect(x).change_points, ElementsAre(is_row_near(405, 15), is_row_near(905, 15)))
        << lag;
  }
}

TEST(Automatic, TakesASlowSquareWaveForStepsAndAFastOneForASeason) {
  const auto square_wave_of = [](double width) {
    return made_by(
        [=](double t, double z, double) { return z + 3 * std::fmod(std::floor(t / width), 2); });
  };
  EXPECT_EQ(detect(square_wave_of(100)).change_points.size(), 9U);
  EXPECT_THAT(detect(square_wave_of(12)).change_points, IsEmpty());
}

TEST(Automatic, MarksTheLargestMoveOfAShortWanderingSeriesWithoutCallingItSure) {
  const Recipe climb = [](double t, double z, double last) {
    return last + z + (t >= 60 && t < 66 ? 2.5 : 0);
  };
  int marked = 0;
  int unsure = 0;
  for (unsigned seed = 0; seed < 20; ++seed) {
    const Detection found = detect(made_by(climb, 120, seed));
    marked += found.change_points.empty() ? 0 : 1;
    for (const ChangeDescription& description : found.descriptions)
      unsure += description.p_value > 0.05 ? 1 : 0;
  }
  EXPECT_GE(marked, 12);
  EXPECT_GE(2 * unsure, marked);
}

TEST(Automatic, TakesNoGapForAChangeOfASeasonOrATrend) {
  const std::vector<Recipe> backgrounds = {
      [](double t, double z, double) { return z + 5 * sine_of(t, 24); },
      [](double t, double z, double) { return z + 0.1 * t; }};
  for (const Recipe& background : backgrounds) {
    Values x = made_by(background, 1500);
    std::fill_n(&x[500], 107, NAN);
    for (std::size_t t = 1100; t < x.size(); ++t) x[t] += 5;
    EXPECT_THAT(detect(x).change_points, ElementsAre(1100));
  }
}

TEST(Automatic, SeesAStepBesideARunOfErrorCodes) {
  Values x = made_by([](double t, double z, double) { return z + 4 * after_planted(t); });
  std::fill_n(&x[100], 20, -999'999);
  EXPECT_THAT(detect(x).change_points, ElementsAre(100, 120, is_row_near(kPlantedRow, 2)));
}

TEST(Automatic, FindsAnOutageInARepeatingLoad) {
  Values x = made_by(
      [](double t, double z, double) { return std::exp(4 + sine_of(t, 24) + z / 10); }, 3000);
  std::fill_n(&x[1200], 48, 0);
  EXPECT_THAT(detect(x).change_points, ElementsAre(1200, 1248));
}

TEST(Automatic, ReadsCyclesWithoutNoise) {
  EXPECT_THAT(
      detect(made_by([](double t, double, double) { return std::sin(t / 7); })).change_points,
      IsEmpty());
  const Recipe duty = [](double t, double, double) {
    return std::fmod(t, 20) < (t < 2500 ? 5 : 15) ? 1 : 0;
  };
  EXPECT_THAT(detect(made_by(duty, 5000)).change_points, ElementsAre(is_row_near(2500, 20)));
}

TEST(Automatic, PlacesALevelOfTwoRowsInATinySeries) {
  const Values x = {1.01, 0.99, 2.02, 1.98, 2.01, 2, 1.99, 2.02, 2, 1.99};
  EXPECT_THAT(detect(x).change_points, ElementsAre(2));
}

TEST(Automatic, HasIntervalsThatHoldTheChange) {
  int holding = 0;
  double widths = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    const Detection found =
        detect(made_by([](double t, double z, double) { return z + after_planted(t); }, 800, seed));
    if (found.descriptions.size() != 1) continue;
    const auto earliest = static_cast<double>(found.descriptions.front().earliest);
    const auto latest = static_cast<double>(found.descriptions.front().latest);
    holding += earliest <= kPlantedRow && kPlantedRow <= latest ? 1 : 0;
    widths += latest - earliest;
  }
  EXPECT_GE(holding, 88);
  EXPECT_LT(widths / 100, 30);
}

TEST(Automatic, ReportsMoreFalseChangesWhereMoreAreAllowed) {
  const auto false_changes_at = [](double rate) {
    std::size_t changes = 0;
    for (unsigned seed = 0; seed < 40; ++seed)
      changes += detect(noise(500, seed), {.false_alarm_rate = rate}).change_points.size();
    return changes;
  };
  EXPECT_EQ(false_changes_at(1e-9), 0U);
  // The rate allows 200.
  EXPECT_THAT(false_changes_at(1e-2), testing::AllOf(testing::Ge(5U), testing::Le(200U)));
}

TEST(Automatic, FindsEachChangeOfALongSeriesOnce) {
  // Steps lie on and beside the borders of tiles, and the last is too faint for any one tile.
  const Values x = made_by(
      [](double t, double z, double) {
        return z + (t >= 41'000 ? 2 : 0) + (t >= 43'500 ? 2 : 0) + (t >= 79'001 ? -3 : 0) +
               (t >= 250'000 ? 0.04 : 0);
      },
      420'000);
  EXPECT_THAT(detect(x).change_points,
              ElementsAre(is_row_near(41'000, 5), is_row_near(43'500, 5), is_row_near(79'001, 5),
                          is_row_near(250'000, 10'000)));
}

TEST(Automatic, FindsAChangeOfWaveformInALongSeries) {
  const Values x = made_by(
      [](double t, double z, double) {
        const double sawtooth = std::sqrt(6.0) * (std::fmod(t, 40) / 40 - 0.4875);
        return z / 10 + (t < 70'300 ? sine_of(t, 40) : sawtooth);
      },
      100'000);
  EXPECT_THAT(detect(x).change_points, ElementsAre(is_row_near(70'300, 40)));
}

/// In a property: a column of stretches of noise, constants, lines, walks and waves, at any scale.
Values any_patchwork(std::size_t rows) {
  Values x = any_series(rows);
  for (std::size_t first = 0; first < rows;) {
    const std::size_t end = std::min(first + any_between(1, rows), rows);
    const std::size_t form = any_between(0, 5);
    const double scale = *rc::gen::element(1.0, 1e-9, 1e9);
    for (std::size_t t = std::max<std::size_t>(first, 1); t < end; ++t) {
      const auto time = static_cast<double>(t);
      const std::array forms = {
          x[t], x[t - 1], scale * time, x[t - 1] + x[t], scale * sine_of(time, 9), scale * x[t]};
      x[t] = forms.at(form);
    }
    first = end;
  }
  return x;
}

PROPERTY(Automatic, DescribesEachChangeSoundlyInAnySeries) {
  const std::size_t rows = any_between(1, *rc::gen::element(12, 80, 1200));
  const std::size_t columns = *rc::gen::element(1, 1, 2, 5);
  Matrix x(Values(rows * columns), columns);
  for (std::size_t c = 0; c < columns; ++c) {
    const Values column = any_patchwork(rows);
    for (std::size_t t = 0; t < rows; ++t) x.values[t * columns + c] = column[t];
  }
  const Detection found = detect(x);
  RC_ASSERT(found.descriptions.size() == found.change_points.size());
  for (std::size_t i = 0; i < found.change_points.size(); ++i) {
    const ChangeDescription& description = found.descriptions[i];
    const std::uint64_t row = found.change_points[i];
    RC_ASSERT(row > (i > 0 ? found.change_points[i - 1] : 0));
    RC_ASSERT(description.earliest <= row && row <= description.latest &&
              description.latest < rows);
    RC_ASSERT(std::isfinite(found.strengths[i]) && found.strengths[i] > 0);
    RC_ASSERT(description.p_value >= 0 && description.p_value <= 1);
    RC_ASSERT(!description.columns.empty() && description.columns.back() < columns);
  }
}

}  // namespace
}  // namespace shiftbench::test
