#include "shiftbench/api/forest.hpp"
#include "shiftbench/engine/checks/list.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

struct TableShape {
  std::size_t rows;
  std::size_t columns;
  std::uint32_t classes;
  std::size_t trees;
  std::uint32_t unit_of_weight = 1;
};

/// Labels that follow the first column with some noise, and bags over groups of seven rows.
struct Problem {
  Problem(Texture texture, TableShape shape)
      : values(texture(shape.rows * shape.columns)), groups(ceil_div(shape.rows, 7)) {
    for (std::uint32_t row = 0; row < shape.rows; ++row) {
      const RandomWords words = random_words(1, Stream::kVerification, row, 0);
      labels.push_back(words[0] % 4 == 0
                           ? words[1] % shape.classes
                           : static_cast<std::uint32_t>(values[row * shape.columns] > values[0]));
      weights.push_back(shape.unit_of_weight * (row == 0 ? 1 : words[2] % 6));
      group_of_row.push_back(row / 7);
    }
    for (std::size_t i = 0; i < shape.trees * groups; ++i)
      counts.push_back(i % groups == 0 ? 1 : random_words(2, Stream::kVerification, i, 0)[0] % 3);
    job = {{values.data(), shape.rows, shape.columns},
           labels,
           shape.classes,
           weights,
           {group_of_row, counts, groups},
           ceil_div(shape.columns, 3),
           0x1234567890};
  }

  Forest grown_by(const Backend& backend) const {
    Forest forest = {.classes = job.classes};
    for (const Tree& tree : Engine(backend).run(job)) forest.add(tree.nodes);
    return forest;
  }

  std::vector<double> values;
  std::size_t groups;
  std::vector<std::uint32_t> labels, weights, group_of_row, counts;
  TreeJob job;
};

void add_forest(CheckList& list, Texture texture, TableShape shape) {
  const auto add = [&](std::string_view kernel, auto run) {
    list.checks.push_back({std::string(kernel),
                           fmt::format("{} x {}, {} classes, {} trees, {}", shape.rows,
                                       shape.columns, shape.classes, shape.trees, texture.name),
                           [=](Engine& engine) { run(engine, Problem(texture, shape)); }});
  };
  add(TreeJob::kName, [](Engine& engine, const Problem& problem) {
    engine.run(problem.job);
    TreeJob shallow = problem.job;
    shallow.max_depth = 3;
    engine.run(shallow);
  });
  add(VoteJob::kName, [](Engine& engine, const Problem& problem) {
    const Forest forest = problem.grown_by(host_backend());
    for (const Bags& bags : {problem.job.bags, Bags()})
      engine.run(VoteJob{&forest, problem.job.rows, bags});
  });
  add(PermutedVoteJob::kName, [=](Engine& engine, const Problem& problem) {
    const Forest forest = problem.grown_by(host_backend());
    const std::size_t first = shape.columns / 4;
    engine.run(PermutedVoteJob{
        {&forest, problem.job.rows, problem.job.bags}, first, shape.columns - first, 7});
  });
}

}  // namespace

void add_forest_checks(CheckList& list, std::size_t many) {
  constexpr TableShape kShapes[] = {{1, 1, 2, 1},    {15, 2, 3, 5},    {513, 9, 5, 4},
                                    {3000, 3, 2, 2}, {200, 25, 2, 19}, {100, 4, 2, 3, 1 << 26}};
  for (const TableShape& shape : kShapes) add_forest(list, kNoise, shape);
  for (const Texture& texture : kTextures) add_forest(list, texture, {300, 5, 2, 6});
  if (many > 0) add_forest(list, kTextures[1], {many, 2, 3, 1});
}

}  // namespace shiftbench
