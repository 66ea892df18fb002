// The product that updates a front, blocked as by Goto and van de Geijn (2008). For variant.cpp
// alone.
#pragma once

#include "kernels/dense_table.hpp"
#include "kernels/prefetch.hpp"
#include "kernels/simd.hpp"

namespace fastsaddle::kernels {
namespace {

// The sums of a tile take three quarters of the registers.
constexpr int tile_vectors = simd_bytes == 64 ? 4 : 2;
template <class Real>
constexpr int tile_rows = tile_vectors * simd_width<Real>;
template <class Real>
constexpr int layout_lanes = (simd_bytes < 32 ? 32 : simd_bytes) / sizeof(Real);

template <class Real, int Height>
[[gnu::always_inline]] inline void update_tile(const Update<Real>& job, int height, const Real* a,
                                               const Real* b, Real* const* columns, int count,
                                               int row) {
  if constexpr (Height > 1) {
    if (height < Height)
      return update_tile<Real, Height - 1>(job, height, a, b, columns, count, row);
  }
  constexpr int width = simd_width<Real>;
  const std::ptrdiff_t a_step = job.a.depth_step, b_step = job.b.depth_step;
  Simd<Real> sums[strip_columns][Height];
#pragma GCC unroll 6
  for (int j = 0; j < strip_columns; ++j) {
    if (j < count) prefetch(columns[j] + row, Height * simd_bytes - 1);
#pragma GCC unroll 4
    for (int p = 0; p < Height; ++p) sums[j][p] = Simd<Real>{};
  }
#pragma GCC unroll 2
  for (int k = job.depth; k > 0; --k, a += a_step, b += b_step) {
    Simd<Real> entries[Height];
#pragma GCC unroll 4
    for (int p = 0; p < Height; ++p) entries[p] = load_simd(a + p * width);
#pragma GCC unroll 6
    for (int j = 0; j < strip_columns; ++j) {
#pragma GCC unroll 4
      for (int p = 0; p < Height; ++p) sums[j][p] = sums[j][p] - entries[p] * b[j];
    }
  }
  const bool overwrites = job.overwrites;
#pragma GCC unroll 6
  for (int j = 0; j < strip_columns; ++j) {
    if (j == count) break;
    Real* c = columns[j] + row;
#pragma GCC unroll 4
    for (int p = 0; p < Height; ++p) {
      store_simd(c + p * width, overwrites ? sums[j][p] : sums[j][p] + load_simd(c + p * width));
    }
  }
}

template <class Real>
void update(const Update<Real>& given) {
  constexpr int width = simd_width<Real>, tile = tile_rows<Real>, lanes = layout_lanes<Real>;
  const Update<Real> job = given;  // a copy cannot alias C
  const Real* b = job.b.start;
  for (int j = 0; j < job.column_count; j += strip_columns, b += job.b.block_step) {
    const int diagonal = (job.diagonal_row + j * job.diagonal_step) / lanes * lanes;
    if (diagonal >= job.last_row) return;
    for (int row = diagonal > job.first_row ? diagonal : job.first_row; row < job.last_row;) {
      const int block = (row - job.first_row) / tile, within = (row - job.first_row) % tile;
      const int rows = job.last_row - row < tile - within ? job.last_row - row : tile - within;
      update_tile<Real, tile_vectors>(job, rows / width,
                                      job.a.start + block * job.a.block_step + within, b,
                                      job.columns + j, job.column_count - j, row);
      row += rows;
    }
  }
}

// Whole blocks are copied. Several columns are read at once, so that writes fill their lines.
template <class Real, int Block>
void pack_blocks(const Real* from, std::ptrdiff_t step, int rows, int depth, Real* to) {
  constexpr int at_once = 8;
  for (int first = 0; first < depth; first += at_once) {
    const int last = first + at_once < depth ? first + at_once : depth;
    for (int row = 0; row < rows; row += Block) {
      for (int k = first; k < last; ++k) {
        std::memcpy(to + std::ptrdiff_t(row) * depth + k * Block, from + k * step + row,
                    Block * sizeof(Real));
      }
    }
  }
}

}  // namespace
}  // namespace fastsaddle::kernels
