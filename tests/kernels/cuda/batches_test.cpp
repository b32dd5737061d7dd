#include "support/batches.hpp"

#include "kernels/cuda/emulated.hpp"

namespace shiftbench::test {
namespace {

class Batches : public Emulated {};

TEST_F(Batches, AreOneJobOnTheDeviceAndEqualSingleCalls) {
  for (const auto& [name, params] : kOneJobCases) {
    SCOPED_TRACE(std::string(name) + " " + std::string(params));
    const auto waits_of = [&](const auto& work) {
      Engine engine(gpu, {.verification_work = 1e8});
      const std::size_t before = emulator::synchronisations();
      work(engine);
      EXPECT_TRUE(engine.trace().used_device);
      EXPECT_EQ(engine.trace().verification.failure, "");
      return emulator::synchronisations() - before;
    };
    const auto one = [&](Engine& engine) { compute(engine, name, series(noise(61)), params); };
    const auto all = [&](Engine& engine) { each_of_unlike_series(engine, name, params); };
    const std::size_t for_one_series = waits_of(one);
    EXPECT_EQ(waits_of(all), for_one_series);
    expect_each_as_alone(gpu, name, params);
  }
}

}  // namespace
}  // namespace shiftbench::test
