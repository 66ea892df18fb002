// The dense kernels of the sparse factorisation. As in table.hpp, only plain types appear.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fastsaddle::kernels {

// A product works on this many columns of its result at once.
inline constexpr int strip_columns = 6;
// A triangular solve takes this many columns at once.
inline constexpr int solve_columns = 4;
// Kernels read, and solves write, up to this many bytes past the rows that they are given.
inline constexpr std::size_t overrun_bytes = 64;

// A factor of a product, in blocks of `tile_rows` rows or of `strip_columns` columns. Within block
// b, the entries for step k of the sum begin at start + b * block_step + k * depth_step.
template <class Real>
struct Operand {
  const Real* start;
  std::ptrdiff_t block_step, depth_step;
};

// C -= A Bᵀ on the rows from first_row to last_row, which are multiples of `lanes`. A begins at
// first_row. The rows of a strip that lie whole vectors above its diagonal are passed over.
template <class Real>
struct Update {
  Operand<Real> a, b;
  Real* const* columns;  // row 0 of each
  int column_count, depth;
  int first_row, last_row;
  int diagonal_row, diagonal_step;  // column j meets the diagonal in row + j * step
  bool overwrites;                  // C is taken for zero
};

// Consecutive entries of a source go to those 4-byte words of a 32-byte stretch of a target that
// have a bit in the mask. Both places are counted in words.
struct Stretch {
  std::int32_t source, target;
  std::uint32_t mask;
};

template <class Real>
struct Dense {
  int lanes;  // columns are laid out in whole multiples of this many reals
  int tile_rows;
  void (*update)(const Update<Real>&);
  // Copies `rows` rows of `depth` columns into the blocks of a packed A or B.
  void (*pack_tiles)(const Real* from, std::ptrdiff_t step, int rows, int depth, Real* to);
  void (*pack_strips)(const Real* from, std::ptrdiff_t step, int rows, int depth, Real* to);
  void (*extend_add)(const Stretch* first, const Stretch* last, const Real* source, Real* target);

  // These three take a multiple of `lanes` rows.
  // y = x - L weights, for `count` columns of L that lie `step` apart.
  void (*reduce)(int rows, const Real* x, const Real* l, std::ptrdiff_t step, const Real* weights,
                 int count, Real* y);
  Real (*largest)(int rows, const Real* x);  // in magnitude
  void (*scale)(int rows, const Real* x, Real factor, Real* y);

  // Solves with a unit lower trapezoid or its transpose, for `count` vectors that lie `step` apart.
  // The columns below the diagonal are stored end to end. The vectors must be followed by zeros.
  void (*forward)(int rows, int pivots, const Real* l, Real* x, int count, std::ptrdiff_t step);
  void (*backward)(int rows, int pivots, const Real* l, Real* x, int count, std::ptrdiff_t step);
};

}  // namespace fastsaddle::kernels
