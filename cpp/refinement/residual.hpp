// The passes of iterative refinement, between the caller's unknowns and the working ones.
#pragma once

#include "sparse/csr.hpp"

namespace fastsaddle {

// The squared norms of a vector as it is, and times its units.
struct Squares {
  double plain = 0, scaled = 0;

  template <class X>
  void add(X entry, double unit) {
    plain += abs2(entry);
    scaled += abs2(entry * unit);
  }
};

template <class X>
Squares squares(std::size_t n, const X* r, const double* units);

struct Measures {
  Squares residual;
  Squares terms;  // of |K| |x| + |b|; where they are complex, of up to √2 times that
};

// r = b − K x, straight from the caller's matrix. X may be complex while T is real. It is measured
// if there are `units`.
template <class T, class X>
Measures residual(const Csr<T>& k, const X* b, const X* x, const double* units, X* r);

// The same residual, with errors some 1e7 times smaller than double precision leaves.
template <class T, class X>
void exact_residual(const Csr<T>& k, const X* b, const X* x, X* r);

// out = |K| |x| + |b|, the scale of the rounding errors in a residual.
template <class T, class X>
void rounding_scale(const Csr<T>& k, const X* b, const X* x, double* out);

// The entries of the residual r that exceed both `least` and `rounding` times that scale.
template <class T, class X>
void outstanding(const Csr<T>& k, const X* b, const X* x, const X* r, double least, double rounding,
                 X* out);

// out[i] = unit factors[i] r[order[i]]
template <class X, class Out>
void gather(std::size_t n, const Index* order, const double* factors, double unit, const X* r,
            Out* out);

// out[order[i]] = x[order[i]] + unit factors[i] correction[i]
template <class X>
void correct(std::size_t n, const Index* order, const double* factors, double unit,
             const X* correction, const X* x, X* out);

}  // namespace fastsaddle
