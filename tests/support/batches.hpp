// What the tests of batches share between the cpu back end and the emulated GPU.
#pragma once

#include "shiftbench/operators/each.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {

/// Operators and parameters whose batch is one job. Between them, the windows take each layout.
inline constexpr std::pair<std::string_view, std::string_view> kOneJobCases[] = {
    {"sample_entropy", R"({"m": 2})"},
    {"sample_entropy", R"({"m": 1, "window": 20, "step": 7})"},
    {"approximate_entropy", "{}"},
    {"approximate_entropy", R"({"window": 58})"},
    {"fuzzy_entropy", "{}"},
    {"permutation_entropy", R"({"window": 12})"},
    {"weighted_permutation_entropy", R"({"window": 50})"},
    {"weighted_permutation_entropy", R"({"window": 10, "step": 25})"},
    {"increment_entropy", "{}"},
    {"emd", R"({"max_imfs": 2, "padding": 5})"},
    {"imf_entropy", R"({"window": 30, "step": 20})"},
};

/// Three series that differ in scale and offset, so that a leak from one to the next would show.
inline Batch unlike_series() {
  Matrix columns(noise(3 * 61), 3);
  for (std::size_t i = 0; i < columns.values.size(); i += 3) {
    columns.values[i] *= 1e-6;
    columns.values[i + 1] = 1e4 + 50 * columns.values[i + 1];
  }
  return Batch::of_columns(columns);
}

inline std::vector<Outputs> each_of_unlike_series(Engine& engine, std::string_view name,
                                                  std::string_view params) {
  const Operator& op = find_operator(name);
  return run_each(engine, op, {.x = unlike_series()}, Params::parse(op.params, params));
}

inline Values numbers_in(const Field& field) {
  const auto flatten = []<class T>(const T& held) -> Values {
    if constexpr (std::is_arithmetic_v<T>) {
      return {static_cast<double>(held)};
    } else if constexpr (std::is_same_v<T, Matrix>) {
      return held.values;
    } else {
      return {held.begin(), held.end()};
    }
  };
  return std::visit(flatten, field);
}

inline void expect_same_outputs(const Outputs& got, const Outputs& want, double tolerance) {
  ASSERT_EQ(got.fields.size(), want.fields.size());
  for (std::size_t i = 0; i < got.fields.size(); ++i) {
    EXPECT_EQ(got.fields[i].first, want.fields[i].first);
    EXPECT_EQ(got.fields[i].second.index(), want.fields[i].second.index());
    EXPECT_THAT(numbers_in(got.fields[i].second),
                testing::Pointwise(testing::NanSensitiveDoubleNear(tolerance),
                                   numbers_in(want.fields[i].second)));
  }
}

inline void expect_each_as_alone(const Backend& backend, std::string_view name,
                                 std::string_view params) {
  Engine engine(backend);
  const Batch x = unlike_series();
  const std::vector<Outputs> all = each_of_unlike_series(engine, name, params);
  ASSERT_EQ(all.size(), x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const Outputs alone = compute(engine, name, series({x[i].begin(), x[i].end()}), params);
    expect_same_outputs(all[i], alone, 1e-12);
  }
}

}  // namespace shiftbench::test
