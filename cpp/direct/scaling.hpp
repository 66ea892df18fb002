// Scales that make the sizes of pivots comparable, whatever the units of the unknowns.
#pragma once

#include "sparse/csr.hpp"

namespace fastsaddle::direct {

// Within a factor of √2 of the modulus, and far quicker.
template <class T>
RealOf<T> magnitude(T x) {
  if constexpr (is_complex<T>) {
    return std::max(std::abs(x.real()), std::abs(x.imag()));
  } else {
    return std::abs(x);
  }
}

// The factorisation is that of diag(left) A diag(right).
struct Scaling {
  Array<double> left, right;
};

// Powers of two, the same for rows and columns, that bring the largest entry of each row near one.
// They start from the diagonal of the unknowns that are not `dual`, and spread to the others.
template <class T>
Array<double> symmetric_scales(const Csr<T>& a, const T* diagonal, const bool* dual);

// The same for rows and columns apart.
template <class T>
Scaling general_scales(const Csr<T>& a, const T* diagonal, const bool* dual);

// The same from given scales.
template <class T>
Scaling equilibrated(const Csr<T>& a, const double* left, const double* right);

}  // namespace fastsaddle::direct
