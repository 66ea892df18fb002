// The hot loops. This file is compiled once for each instruction set.
#include "kernels/dense_columns.hpp"
#include "kernels/dense_solve.hpp"
#include "kernels/dense_update.hpp"
#include "kernels/lanes.hpp"
#include "kernels/table.hpp"
#include "kernels/window_many.hpp"
#include "kernels/window_product.hpp"

#ifndef __AVX512F__
#include "kernels/window_fill.hpp"
#endif

namespace fastsaddle::kernels {
namespace {

// Vectors are taken a few at a time: enough streams to fill the memory bus, few enough for
// registers.
constexpr int group = 4;

template <class Real, bool IsComplex, int Count>
void dot_group(std::size_t first, std::size_t last, const Real* const* vectors, const Real* w,
               double* out) {
  using L = Lanes<Real>;
  constexpr int unroll = L::width == 1 ? 8 : Count == 1 ? 4 : 1;
  constexpr int step = unroll * L::width;
  constexpr int parts = IsComplex ? 2 : 1;
  // The imaginary part is Σ v[2i] w[2i+1] − v[2i+1] w[2i]: the even lanes of two shifted products.
  typename L::Register straight[Count][unroll] = {}, crossed[Count][unroll] = {};
  std::size_t i = first;
  for (; i + step + IsComplex <= last; i += step) {
    for (int j = 0; j < Count; ++j) {
      for (int u = 0; u < unroll; ++u) {
        const Real *a = vectors[j] + i + u * L::width, *b = w + i + u * L::width;
        straight[j][u] += L::load(a) * L::load(b);
        if (IsComplex) crossed[j][u] += L::load(a) * L::load(b + 1) - L::load(a + 1) * L::load(b);
      }
    }
  }
  for (int j = 0; j < Count; ++j) {
    const Real* v = vectors[j];
    Real lanes[step];
    double sum = 0;
    for (int u = 0; u < unroll; ++u) L::store(lanes + u * L::width, straight[j][u]);
    for (int lane = 0; lane < step; ++lane) sum += lanes[lane];
    for (std::size_t k = i; k < last; ++k) sum += double(v[k]) * w[k];
    out[parts * j] = sum;
    if (IsComplex) {
      sum = 0;
      for (int u = 0; u < unroll; ++u) L::store(lanes + u * L::width, crossed[j][u]);
      for (int lane = 0; lane < step; lane += 2) sum += lanes[lane];
      for (std::size_t k = i; k < last; k += 2) {
        sum += double(v[k]) * w[k + 1] - double(v[k + 1]) * w[k];
      }
      out[parts * j + 1] = sum;
    }
  }
}

template <class Real, bool IsComplex, int Count = group>
void dots(std::size_t first, std::size_t last, int count, const Real* const* vectors, const Real* w,
          double* out) {
  for (; count >= Count; count -= Count, vectors += Count, out += Count * (IsComplex ? 2 : 1)) {
    dot_group<Real, IsComplex, Count>(first, last, vectors, w, out);
  }
  if constexpr (Count > 1) dots<Real, IsComplex, Count - 1>(first, last, count, vectors, w, out);
}

template <class In, class Out, bool IsComplex, int Count, bool Reads>
void combine_group(std::size_t first, std::size_t last, const In* const* vectors,
                   const Out* weights, Out keep, Out* __restrict y) {
  constexpr int parts = IsComplex ? 2 : 1;
  const In* v[Count];
  Out c[parts * Count];
  for (int j = 0; j < Count; ++j) v[j] = vectors[j];
  for (int j = 0; j < parts * Count; ++j) c[j] = weights[j];
  for (std::size_t i = first; i < last; i += parts) {
    Out sum[parts];
    for (int p = 0; p < parts; ++p) sum[p] = Reads ? keep * y[i + p] : Out(0);
    for (int j = 0; j < Count; ++j) {
      for (int p = 0; p < parts; ++p) sum[p] += c[parts * j] * v[j][i + p];
      if constexpr (IsComplex) {
        sum[0] += -c[2 * j + 1] * v[j][i + 1];
        sum[1] += c[2 * j + 1] * v[j][i];
      }
    }
    for (int p = 0; p < parts; ++p) y[i + p] = sum[p];
  }
}

template <class In, class Out, bool IsComplex, int Count = group>
void combine(std::size_t first, std::size_t last, int count, const In* const* vectors,
             const Out* weights, Out keep, Out* y) {
  for (; count >= Count; count -= Count, vectors += Count, weights += Count * (IsComplex ? 2 : 1)) {
    if (keep == 0) {
      combine_group<In, Out, IsComplex, Count, false>(first, last, vectors, weights, keep, y);
    } else {
      combine_group<In, Out, IsComplex, Count, true>(first, last, vectors, weights, keep, y);
    }
    keep = 1;
  }
  if constexpr (Count > 1) {
    combine<In, Out, IsComplex, Count - 1>(first, last, count, vectors, weights, keep, y);
  } else if (keep != 1) {
    for (std::size_t i = first; i < last; ++i) y[i] = keep == 0 ? Out(0) : keep * y[i];
  }
}

template <class Value, class Real, int Count, bool IsComplex = false>
constexpr WindowProduct<Value, Real> few_products() {
  if constexpr (Lanes<float>::width == 16 && Count * sizeof(Real) > sizeof(double)) {
    return nullptr;
  } else {
    return window_product<Value, Real, Count, IsComplex>;
  }
}

template <class Real>
constexpr Dense<Real> dense_kernels() {
  return {layout_lanes<Real>,
          tile_rows<Real>,
          update<Real>,
          pack_blocks<Real, tile_rows<Real>>,
          pack_blocks<Real, strip_columns>,
          extend_add<Real>,
          reduce<Real>,
          largest<Real>,
          scale_column<Real>,
          forward<Real>,
          backward<Real>};
}

}  // namespace

#define PRODUCTS(Value, Real)                                               \
  {few_products<Value, Real, 1>(),       few_products<Value, Real, 2>(),    \
   few_products<Value, Real, 3>(),       many_products<Value, Real, false>, \
   few_products<Value, Real, 2, true>(), many_products<Value, Real, true>}

constexpr Table FASTSADDLE_VARIANT = {
    {dots<double, false>, dots<double, true>},
    {dots<float, false>, dots<float, true>},
    {combine<double, double, false>, combine<double, double, true>},
    {combine<float, float, false>, combine<float, float, true>},
    {combine<float, double, false>, combine<float, double, true>},
#ifdef __AVX512F__
    {},
    {},
#else
    {fill_window<double, false>, fill_window<double, true>},
    {fill_window<float, false>, fill_window<float, true>},
#endif
    PRODUCTS(double, double),
    PRODUCTS(float, float),
    PRODUCTS(double, float),
    dense_kernels<double>(),
    dense_kernels<float>(),
    Lanes<float>::width == 16 ? &avx2_kernels : nullptr,
};

}  // namespace fastsaddle::kernels
