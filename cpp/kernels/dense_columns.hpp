// The work on single columns of a front: assembly and pivoting. For variant.cpp alone.
#pragma once

#include "kernels/dense_table.hpp"
#include "kernels/lanes.hpp"
#include "kernels/simd.hpp"

namespace fastsaddle::kernels {
namespace {

#ifdef __AVX2__

// For each mask, the word of the source that each word of the target takes, or -1.
struct Expansions {
  alignas(32) std::int32_t words[256][8] = {};
  constexpr Expansions() {
    for (int mask = 0; mask < 256; ++mask) {
      for (int word = 0, taken = 0; word < 8; ++word) {
        words[mask][word] = mask >> word & 1 ? taken++ : -1;
      }
    }
  }
};
constexpr Expansions expansions;

template <class Real>
void extend_add(const Stretch* first, const Stretch* last, const Real* source, Real* target) {
  for (; first < last; ++first) {
    const __m256i words =
        _mm256_load_si256(reinterpret_cast<const __m256i*>(expansions.words[first->mask]));
    const __m256 entries = _mm256_andnot_ps(
        _mm256_castsi256_ps(_mm256_srai_epi32(words, 31)),
        _mm256_permutevar8x32_ps(
            _mm256_loadu_ps(reinterpret_cast<const float*>(source) + first->source), words));
    if constexpr (sizeof(Real) == sizeof(float)) {
      Real* to = target + first->target;
      _mm256_storeu_ps(to, _mm256_loadu_ps(to) + entries);
    } else {
      Real* to = target + (first->target >> 1);
      _mm256_storeu_pd(to, _mm256_loadu_pd(to) + _mm256_castps_pd(entries));
    }
  }
}

#else

template <class Real>
void extend_add(const Stretch* first, const Stretch* last, const Real* source, Real* target) {
  constexpr int words = sizeof(Real) / 4, count = 8 / words;
  for (; first < last; ++first) {
    const Real* from = source + first->source / words;
    Real* to = target + first->target / words;
    if (first->mask == 0xff) {
      for (int i = 0; i < count; i += simd_width<Real>) {
        store_simd(to + i, load_simd(to + i) + load_simd(from + i));
      }
    } else {
      for (int i = 0; i < count; ++i) {
        if (first->mask >> i * words & 1) to[i] += *from++;
      }
    }
  }
}

#endif

template <class Real, int Height = 4>
void reduce(int rows, const Real* x, const Real* l, std::ptrdiff_t step, const Real* weights,
            int count, Real* y) {
  constexpr int width = simd_width<Real>;
  int row = 0;
  for (; row + Height * width <= rows; row += Height * width) {
    Simd<Real> sums[Height];
    for (int p = 0; p < Height; ++p) sums[p] = load_simd(x + row + p * width);
    for (int k = 0; k < count; ++k) {
      for (int p = 0; p < Height; ++p) {
        sums[p] = sums[p] - load_simd(l + k * step + row + p * width) * weights[k];
      }
    }
    for (int p = 0; p < Height; ++p) store_simd(y + row + p * width, sums[p]);
  }
  if constexpr (Height > 1) {
    reduce<Real, Height - 1>(rows - row, x + row, l + row, step, weights, count, y + row);
  }
}

template <class Real>
Real largest(int rows, const Real* x) {
  constexpr int width = simd_width<Real>;
  Simd<Real> even{}, odd{};
  int row = 0;
  for (; row + 2 * width <= rows; row += 2 * width) {
    even = larger_magnitude(even, load_simd(x + row));
    odd = larger_magnitude(odd, load_simd(x + row + width));
  }
  if (row < rows) even = larger_magnitude(even, load_simd(x + row));
  even = larger_magnitude(even, odd);
  Real top = 0;
  for (int lane = 0; lane < width; ++lane) top = even[lane] > top ? even[lane] : top;
  return top;
}

template <class Real>
void scale_column(int rows, const Real* x, Real factor, Real* y) {
  for (int row = 0; row < rows; row += simd_width<Real>) {
    store_simd(y + row, load_simd(x + row) * factor);
  }
}

}  // namespace
}  // namespace fastsaddle::kernels
