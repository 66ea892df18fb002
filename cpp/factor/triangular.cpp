#include "factor/triangular.hpp"

namespace fastsaddle {
namespace {

// Each sweep runs through its arrays in one direction, so that memory streams, and a row takes the
// unknown found last as its last term, so that the other terms need not wait for it.
template <class T, class X>
void forward(const Csr<T>& lower, const X* x, X* y) {
  const Index *starts = lower.starts.data(), *columns = lower.columns.data();
  const T* values = lower.values.data();
  for (std::ptrdiff_t i = 0, k = 0, n = lower.rows; i < n; ++i) {
    X sum = x[i];
    for (const std::ptrdiff_t end = starts[i + 1]; k < end; ++k) sum -= values[k] * y[columns[k]];
    y[i] = sum;
  }
}

template <class T, class X>
void backward(const Csr<T>& upper, const T* inverse_pivots, X* y) {
  const Index *starts = upper.starts.data(), *columns = upper.columns.data();
  const T* values = upper.values.data();
  for (std::ptrdiff_t i = upper.rows - 1, k = upper.entries() - 1; i >= 0; --i) {
    X sum = inverse_pivots[i] * y[i];
    for (const std::ptrdiff_t first = starts[i]; k >= first; --k) sum -= values[k] * y[columns[k]];
    y[i] = sum;
  }
}

template <class T, class X>
void solve(const Factors<T>& factors, const X* x, X* y) {
  forward(factors.lower, x, y);
  backward(factors.upper, factors.inverse_pivots.data(), y);
}

}  // namespace

template <class T>
Factors<T> adjoint(const Factors<T>& factors) {
  Array<T> inverse_pivots = factors.inverse_pivots.copy();
  for (T& value : inverse_pivots) value = conjugate(value);
  return {adjoint(factors.upper), std::move(inverse_pivots), adjoint(factors.lower)};
}

template <class T>
TriangularSolves<T>::TriangularSolves(Factors<T> factors)
    : Operator<T>(factors.lower.rows, factors.lower.rows), factors_(std::move(factors)) {}

template <class T>
void TriangularSolves<T>::apply(const T* x, T* y) const {
  solve(factors_, x, y);
}

template <class T>
void TriangularSolves<T>::apply_complex(const Complex* x, Complex* y) const {
  solve(factors_, x, y);
}

template <class T>
std::size_t TriangularSolves<T>::bytes() const {
  return factors_.lower.bytes() + factors_.inverse_pivots.bytes() + factors_.upper.bytes();
}

#define INSTANTIATE(T)                            \
  template Factors<T> adjoint(const Factors<T>&); \
  template class TriangularSolves<T>;
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
