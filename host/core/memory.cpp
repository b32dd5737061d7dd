#include "shiftbench/core/memory.hpp"

#include <sys/mman.h>

#include <memory>

namespace shiftbench {

void prefer_huge_pages(void* block, std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  if (std::align(kHugePage, kHugePage, block, bytes) == nullptr) return;
  // This is only advice, so a refusal does no harm.
  madvise(block, bytes - bytes % kHugePage, MADV_HUGEPAGE);
}

}  // namespace shiftbench
