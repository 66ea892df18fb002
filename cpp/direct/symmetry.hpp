// Whether one triangle of a scaled matrix describes all of it.
#pragma once

#include "direct/scaling.hpp"

namespace fastsaddle::direct {

// A real symmetric matrix counts as Hermitian.
enum class Symmetry { none, hermitian, complex_symmetric };

// The symmetry of diag(left) A diag(right), up to rounding.
template <class T>
Symmetry symmetry_of(const Csr<T>& a, const Scaling& scaling);

// Signs for the rows that give mirrored entries the same sign, along a spanning forest of the
// entries that matter. Empty if the magnitudes show that no signs can make A symmetric.
template <class T>
Array<double> mirroring_signs(const Csr<T>& a, const double* scale, bool conjugates);

}  // namespace fastsaddle::direct
