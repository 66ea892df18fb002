// Triangular solves with the columns of one front. For variant.cpp alone.
//
// No loop has a remainder. What is read past a column is finite: going forward it lands beyond the
// vector's end, and going backward it meets the zeros there.
#pragma once

#include "kernels/dense_table.hpp"
#include "kernels/prefetch.hpp"
#include "kernels/simd.hpp"

namespace fastsaddle::kernels {
namespace {

// Count columns from `first` on, so placed that columns[c][i] is in row first + 1 + c + i.
template <class Real, int Count>
struct ColumnGroup {
  ColumnGroup(int rows, int first, const Real* l) {
    const std::ptrdiff_t j = first;
    columns[0] = l + j * rows - j * (j + 1) / 2;
    for (int c = 1; c < Count; ++c) columns[c] = columns[c - 1] + (rows - first - c);
  }
  // The part below the group's own triangle.
  const Real* below(int c) const { return columns[c] + (Count - 1 - c); }

  const Real* columns[Count];
};

// The columns are too short for the processor to see that they form one stream.
constexpr std::size_t solve_lookahead = 2048;

template <class Real, int Count>
[[gnu::always_inline]] inline void forward_group(int rows, int first, const Real* l, Real* x) {
  const ColumnGroup<Real, Count> group(rows, first, l);
  Real known[Count];
  for (int c = 0; c < Count; ++c) {
    known[c] = x[first + c];
    for (int d = 0; d < c; ++d) known[c] -= group.columns[d][c - 1 - d] * known[d];
    x[first + c] = known[c];
  }
  const int length = rows - first - Count;
  Real* rest = x + first + Count;
  const Real* ahead = group.below(Count - 1) + length;
  for (int i = 0; i < length; i += simd_width<Real>) {
    for (int line = 0; line < Count * simd_bytes; line += cache_line) {
      prefetch(ahead, solve_lookahead + Count * i * sizeof(Real) + line);
    }
    Simd<Real> sum = load_simd(group.below(0) + i) * known[0];
    for (int c = 1; c < Count; ++c) sum = sum + load_simd(group.below(c) + i) * known[c];
    store_simd(rest + i, load_simd(rest + i) - sum);
  }
}

template <class Real, int Count>
[[gnu::always_inline]] inline void backward_group(int rows, int first, const Real* l, Real* x) {
  const ColumnGroup<Real, Count> group(rows, first, l);
  const int length = rows - first - Count;
  const Real* rest = x + first + Count;
  Simd<Real> sums[Count] = {};
  // From the bottom up, since the top entries are the last to be known.
  constexpr int width = simd_width<Real>;
  for (int i = (length + width - 1) / width * width - width; i >= 0; i -= width) {
    for (int line = 0; line < Count * simd_bytes; line += cache_line) {
      prefetch(group.columns[0], line - solve_lookahead - Count * (length - i) * sizeof(Real));
    }
    const Simd<Real> entries = load_simd(rest + i);
    for (int c = 0; c < Count; ++c) sums[c] = sums[c] + load_simd(group.below(c) + i) * entries;
  }
  Real known[Count];
  for (int c = Count - 1; c >= 0; --c) {
    known[c] = x[first + c] - sum_of_lanes<Real>(sums[c]);
    for (int d = Count - 1; d > c; --d) known[c] -= group.columns[c][d - 1 - c] * known[d];
    x[first + c] = known[c];
  }
}

template <class Real>
void forward(int rows, int pivots, const Real* l, Real* x, int count, std::ptrdiff_t step) {
  int j = 0;
  for (; j + solve_columns <= pivots; j += solve_columns) {
    for (int v = 0; v < count; ++v) forward_group<Real, solve_columns>(rows, j, l, x + v * step);
  }
  for (; j < pivots; ++j) {
    for (int v = 0; v < count; ++v) forward_group<Real, 1>(rows, j, l, x + v * step);
  }
}

template <class Real>
void backward(int rows, int pivots, const Real* l, Real* x, int count, std::ptrdiff_t step) {
  int j = pivots;
  while (j % solve_columns) {
    --j;
    for (int v = 0; v < count; ++v) backward_group<Real, 1>(rows, j, l, x + v * step);
  }
  while (j > 0) {
    j -= solve_columns;
    for (int v = 0; v < count; ++v) backward_group<Real, solve_columns>(rows, j, l, x + v * step);
  }
}

}  // namespace
}  // namespace fastsaddle::kernels
