#include "refinement/scales.hpp"

#include <cmath>

namespace fastsaddle {
namespace {

template <class Entry>
Array<double> tabulated(std::size_t n, Entry entry) {
  Array<double> result(n);
  parallel_for(n, [=, out = result.data()](std::size_t i) { out[i] = entry(i); });
  return result;
}

}  // namespace

Array<double> reciprocal_roots(const double* x, std::size_t n) {
  return tabulated(n, [=](std::size_t i) { return 1 / std::sqrt(x[i]); });
}

Array<double> products(const double* x, const double* y, std::size_t n) {
  return tabulated(n, [=](std::size_t i) { return x[i] * y[i]; });
}

Array<double> joined(const double* first, std::size_t n, const double* second, std::size_t m) {
  return tabulated(n + m, [=](std::size_t i) { return i < n ? first[i] : second[i - n]; });
}

}  // namespace fastsaddle
