// What one core can do at most, and the Gram product that comes nearest to it.
#pragma once

#include <cstddef>
#include <span>

namespace shiftbench::benchmarks {

/// Nothing but independent multiply-adds in single precision. Returns how many FLOP it did.
double multiply_and_add();

/// The floats of a row of `order` columns, with its padding.
std::size_t gram_stride(std::size_t order);
/// The upper triangle of rowsᵀ rows, by the product that ELM-MI uses. `order` is a multiple of 4.
void gram(const float* rows, std::size_t depth, std::size_t order, float* out);

/// Reads all values, whose count is a multiple of 64.
float sum_of(std::span<const float> values);

}  // namespace shiftbench::benchmarks
