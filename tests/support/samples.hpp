#pragma once

#include <rapidcheck.h>

#include <cmath>
#include <random>
#include <vector>

namespace shiftbench::test {

inline std::vector<double> noise(std::size_t size, unsigned seed = 1) {
  std::mt19937 generator(seed);
  std::normal_distribution<double> normal;
  std::vector<double> samples(size);
  for (double& sample : samples) sample = normal(generator);
  return samples;
}

/// In a property: any whole number from `low` to `high`.
inline std::size_t any_between(std::size_t low, std::size_t high) {
  return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

inline std::vector<double> any_noise(std::size_t size) {
  return noise(size, static_cast<unsigned>(any_between(0, 1'000'000)));
}

/// In a property: noise, which may be rounded so that it has ties, and may have a large offset.
inline std::vector<double> any_series(std::size_t size) {
  std::vector<double> samples = any_noise(size);
  const double steps = *rc::gen::element(1.0, 4.0, 1e12);
  const double offset = *rc::gen::element(0.0, -3.0, 1e8);
  for (double& sample : samples) sample = offset + std::round(sample * steps) / steps;
  return samples;
}

}  // namespace shiftbench::test

/// A GoogleTest case that checks a RapidCheck property.
#define PROPERTY(suite, name)                                       \
  void suite##name##Holds();                                        \
  TEST(suite, name) { EXPECT_TRUE(rc::check(suite##name##Holds)); } \
  void suite##name##Holds()
