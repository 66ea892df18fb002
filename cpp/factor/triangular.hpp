// The solves with triangular factors, whichever factorisation made them.
#pragma once

#include "sparse/csr.hpp"

namespace fastsaddle {

// (I + lower) D (I + upper). The triangles are strict, and their columns ascend.
template <class T>
struct Factors {
  Csr<T> lower;
  Array<T> inverse_pivots;
  Csr<T> upper;
};

template <class T>
Factors<T> adjoint(const Factors<T>& factors);

// Applies the inverse of the factors' product.
template <class T>
class TriangularSolves final : public Operator<T> {
 public:
  explicit TriangularSolves(Factors<T> factors);

  void apply(const T* x, T* y) const override;
  void apply_complex(const Complex* x, Complex* y) const override;
  std::size_t bytes() const override;
  const Factors<T>& factors() const { return factors_; }

 private:
  Factors<T> factors_;
};

}  // namespace fastsaddle
