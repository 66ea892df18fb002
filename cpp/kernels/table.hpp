// What each instruction set provides. Only plain types appear here: an inline function shared with
// the rest of the library could be emitted with AVX-512 and then linked into the portable path.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/dense_table.hpp"

namespace fastsaddle::kernels {

inline constexpr int slice_rows = 16;
inline constexpr int window_rows = 256;
inline constexpr int window_slices = window_rows / slice_rows;

// A step is one entry from each of a slice's 16 rows. Its columns are coded in one of these ways.
enum Spread : std::uint8_t {
  // A 32-bit base, and 16 offsets from it.
  consecutive,  // no offsets
  tight,        // 8-bit offsets
  narrow,       // 16-bit offsets
  wide,  // 32-bit offsets. The three above lack the last column, and so may load past theirs.
  // A byte for each row, with a segment's number above a 5-bit place in it, and then the segments'
  // 32-bit starts. For an instruction set that loads a segment of x whole and permutes it.
  one_segment,
  two_segments,
  three_segments,
  four_segments
};
inline constexpr int segment_bytes = 128;
// The most that a step takes, with its Spread and that one's padding.
inline constexpr std::size_t longest_code = 2 + 4 + 4 * slice_rows;

struct Columns {
  std::int32_t count;
  std::int32_t segment;  // how many make one; 0 to use none
};

// A window's code holds the Spread of each step and then their columns. If its rows are sorted, 16
// more steps follow, whose columns are the places of the rows among the slices.
struct WindowCode {
  const std::uint8_t *start, *unsorting;  // null if not sorted
};

// The CSR matrix that a sliced one is made from.
struct Source {
  const std::int32_t* columns;
  const double* values;
  const double* column_scale;  // may be null
  Columns all;
};

// The rows of one window, in the order of its slices.
struct SourceRows {
  std::int32_t begins[window_rows], lengths[window_rows];
  double factors[window_rows];
  std::int32_t end;               // of their entries
  const std::uint8_t* positions;  // where each row lies among the slices; null if in order
};

// Writes a window's values and code, and returns the end of that code.
template <class Value>
using Fill = std::uint8_t* (*)(const Source&, const SourceRows&, const std::int64_t* starts,
                               Value* values, std::uint8_t* code, WindowCode& written);

// One window of a sliced matrix. Slice s holds the entries starts[s] to starts[s + 1], a step at a
// time. Complex values are stored as 16 real parts, then 16 imaginary parts.
template <class Value>
struct Window {
  const std::int64_t* starts;
  WindowCode code;
  const Value* values;
};

// `count` real vectors, interleaved; a complex vector counts as two. The streams are this window's
// part of other vectors like the result, which are to be fetched into the cache on the way.
template <class Real>
struct Vectors {
  const Real* x;
  int count;
  const Real* streams[4];
  int stream_count;
};

enum Layout {
  one_vector,
  two_vectors,
  three_vectors,
  many_vectors,
  complex_matrix,
  complex_matrix_many,
  layouts
};

// The results are interleaved in out. Sums are formed in the precision of Value.
template <class Value, class Real>
using WindowProduct = void (*)(const Window<Value>&, const Vectors<Real>&, Real* out);

// out[j] = vectors[j]ᴴ w over the reals first to last; a complex result takes two places.
template <class Real>
using Dots = void (*)(std::size_t first, std::size_t last, int count, const Real* const* vectors,
                      const Real* w, double* out);

// y = keep y + Σ weights[j] vectors[j] over the reals first to last; y is not read if keep is 0.
template <class In, class Out>
using Combine = void (*)(std::size_t first, std::size_t last, int count, const In* const* vectors,
                         const Out* weights, Out keep, Out* y);

// Arrays of two hold the real kernel, then the complex one.
struct Table {
  Dots<double> dots_double[2];
  Dots<float> dots_single[2];
  Combine<double, double> combine_double[2];
  Combine<float, float> combine_single[2];
  Combine<float, double> combine_mixed[2];
  Fill<double> fill_double[2];
  Fill<float> fill_single[2];
  WindowProduct<double, double> product_double[layouts];
  WindowProduct<float, float> product_single[layouts];
  WindowProduct<double, float> product_mixed[layouts];
  Dense<double> dense_double;
  Dense<float> dense_single;
  // Set by an instruction set that reads segments. It has products only for nodes of at most 8
  // bytes and for many vectors. Filling, and products without segments, are bound by single loads,
  // and measured quicker in this narrower one.
  const Table* narrower;
};

extern const Table baseline_kernels, avx2_kernels, avx512_kernels;

}  // namespace fastsaddle::kernels
