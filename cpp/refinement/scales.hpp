// Vectors of scales. NumPy would make each on one thread, in pages that it has yet to touch.
#pragma once

#include "core/array.hpp"

namespace fastsaddle {

Array<double> reciprocal_roots(const double* x, std::size_t n);
Array<double> products(const double* x, const double* y, std::size_t n);
Array<double> joined(const double* first, std::size_t n, const double* second, std::size_t m);

}  // namespace fastsaddle
