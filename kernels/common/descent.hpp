#pragma once

#include "shiftbench/api/forest.hpp"
#include "shiftbench/common/portability.hpp"

namespace shiftbench {

/// The class of the leaf below `node`. value_of(feature) is asked for each feature on the way.
template <class ValueOf>
SHIFTBENCH_HD std::uint32_t descend(const TreeNode* root, TreeNode node, ValueOf value_of) {
  while (node.feature >= 0)
    node = root[node.next + (value_of(node.feature) > node.threshold ? 1 : 0)];
  return node.next;
}

}  // namespace shiftbench
