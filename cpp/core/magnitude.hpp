#pragma once

#include "core/scalar.hpp"

namespace fastsaddle {

template <class T>
double magnitude(T value) {
  if constexpr (is_complex<T>) {
    const double square = abs2(value);
    if (std::isnormal(square)) return std::sqrt(square);  // far quicker than hypot
  }
  return std::abs(value);
}

// Between the magnitude and √2 times that, and cheaper.
template <class T>
double magnitude_bound(T value) {
  if constexpr (is_complex<T>) {
    return std::abs(value.real()) + std::abs(value.imag());
  } else {
    return std::abs(value);
  }
}

}  // namespace fastsaddle
