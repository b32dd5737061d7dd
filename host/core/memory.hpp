// Room for large arrays.
#pragma once

#include <cstddef>

namespace shiftbench {

/// Asks the system to back a large block with huge pages. A smaller one is left as it is.
void prefer_huge_pages(void* block, std::size_t bytes);

/// For an array that is about to be filled. In small pages, the faults cost more than the filling.
template <class Array>
void reserve_to_fill(Array& array, std::size_t size) {
  array.reserve(size);
  prefer_huge_pages(array.data(), size * sizeof(typename Array::value_type));
}

}  // namespace shiftbench
