// A short vector of reals with arithmetic, in every instruction set. For variant.cpp alone.
#pragma once

#include <cstring>

namespace fastsaddle::kernels {
namespace {

#if defined(__AVX512F__)
constexpr int simd_bytes = 64;
#elif defined(__AVX2__)
constexpr int simd_bytes = 32;
#else
constexpr int simd_bytes = 16;
#endif

template <class Real>
constexpr int simd_width = simd_bytes / sizeof(Real);

#ifdef __GNUC__

template <class Real>
struct SimdOf {
  typedef Real Type __attribute__((vector_size(simd_bytes)));
};
template <class Real>
using Simd = typename SimdOf<Real>::Type;

template <class P>
P larger_magnitude(P top, P x) {
  top = x > top ? x : top;
  return -x > top ? -x : top;
}

#else

template <class Real>
struct Simd {
  Real lanes[simd_width<Real>];

  Real operator[](int i) const { return lanes[i]; }
  template <class Lane>
  static Simd each(Lane lane) {
    Simd result;
    for (int i = 0; i < simd_width<Real>; ++i) result.lanes[i] = lane(i);
    return result;
  }
  friend Simd operator*(Simd a, Simd b) {
    return each([&](int i) { return a[i] * b[i]; });
  }
  friend Simd operator*(Simd a, Real b) {
    return each([&](int i) { return a[i] * b; });
  }
  friend Simd operator+(Simd a, Simd b) {
    return each([&](int i) { return a[i] + b[i]; });
  }
  friend Simd operator-(Simd a, Simd b) {
    return each([&](int i) { return a[i] - b[i]; });
  }
  friend Simd larger_magnitude(Simd top, Simd x) {
    return each([&](int i) { return x[i] > top[i] ? x[i] : -x[i] > top[i] ? -x[i] : top[i]; });
  }
};

#endif

template <class Real>
Simd<Real> load_simd(const Real* from) {
  Simd<Real> vector;
  std::memcpy(&vector, from, simd_bytes);
  return vector;
}

template <class Real>
void store_simd(Real* to, Simd<Real> vector) {
  std::memcpy(to, &vector, simd_bytes);
}

template <class Real>
Real sum_of_lanes(Simd<Real> vector) {
  Real lanes[simd_width<Real>];
  store_simd(lanes, vector);
  for (int half = simd_width<Real> / 2; half > 0; half /= 2) {
    for (int i = 0; i < half; ++i) lanes[i] += lanes[i + half];
  }
  return lanes[0];
}

}  // namespace
}  // namespace fastsaddle::kernels
