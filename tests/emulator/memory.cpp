#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <map>

#include "state.hpp"

namespace shiftbench::emulator {
namespace {

// Under AddressSanitizer allocations are exact, and it watches their ends instead.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kSlack = 0;
#else
constexpr std::size_t kSlack = kGuardBytes;
#endif

class Heap {
 public:
  cudaError_t allocate(void** memory, std::size_t bytes) {
    int& left = settings().allocations_left;
    if (left == 0 || posix_memalign(memory, 256, bytes + kSlack) != 0) {
      return cudaErrorMemoryAllocation;
    }
    if (left > 0) --left;
    auto* const first = static_cast<unsigned char*>(*memory);
    std::fill_n(std::fill_n(first, bytes, kPoison), kSlack, kGuard);
    sizes_[first] = bytes;
    return cudaSuccess;
  }

  cudaError_t release(void* memory) {
    if (sizes_.erase(static_cast<unsigned char*>(memory)) == 0)
      return fault("freeing a stray pointer");
    std::free(memory);
    return cudaSuccess;
  }

  bool holds(const void* pointer, std::size_t bytes) const {
    const auto* const first = static_cast<const unsigned char*>(pointer);
    auto block = sizes_.upper_bound(first);
    if (block == sizes_.begin()) return false;
    --block;
    return first + bytes <= block->first + block->second;
  }

  bool guards_intact() const {
    return std::ranges::all_of(sizes_, [](const auto& block) {
      const unsigned char* const end = block.first + block.second;
      return std::count(end, end + kSlack, kGuard) == kSlack;
    });
  }

  std::size_t size() const { return sizes_.size(); }

 private:
  std::map<const unsigned char*, std::size_t> sizes_;
};

Heap device_heap;
Heap pinned_heap;

}  // namespace

bool is_device_range(const void* first, std::size_t bytes) {
  return device_heap.holds(first, bytes);
}
bool is_pinned_range(const void* first, std::size_t bytes) {
  return pinned_heap.holds(first, bytes);
}
bool guards_intact() { return device_heap.guards_intact(); }
std::size_t live_allocations() { return device_heap.size(); }

bool is_host_pointer(std::uint64_t word) {
  // Position-independent programs map nothing this low, where sizes and small integers lie.
  if (word < std::uint64_t{1} << 44 || is_device_range(std::bit_cast<void*>(word), 0)) return false;
  unsigned char resident = 0;
  return mincore(std::bit_cast<void*>(word / 4096 * 4096), 1, &resident) == 0;
}

}  // namespace shiftbench::emulator

using shiftbench::emulator::device_heap;
using shiftbench::emulator::pinned_heap;

cudaError_t cudaMalloc(void** memory, size_t bytes) { return device_heap.allocate(memory, bytes); }
cudaError_t cudaFree(void* memory) { return device_heap.release(memory); }
cudaError_t cudaMallocHost(void** memory, size_t bytes) {
  return pinned_heap.allocate(memory, bytes);
}
cudaError_t cudaFreeHost(void* memory) { return pinned_heap.release(memory); }

cudaError_t cudaMallocAsync(void** memory, size_t bytes, cudaStream_t /*stream*/) {
  if (!shiftbench::emulator::settings().memory_pools) return cudaErrorNotSupported;
  return cudaMalloc(memory, bytes);
}

cudaError_t cudaFreeAsync(void* memory, cudaStream_t /*stream*/) { return cudaFree(memory); }

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  *free = *total = std::size_t{256} << 20;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t* pool, int /*device*/) {
  *pool = nullptr;
  return shiftbench::emulator::settings().memory_pools ? cudaSuccess : cudaErrorNotSupported;
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr attribute,
                                    void* value) {
  return attribute == cudaMemPoolAttrReleaseThreshold && value != nullptr ? cudaSuccess
                                                                          : cudaErrorInvalidValue;
}
