#include "refinement/residual.hpp"

#include "core/magnitude.hpp"
#include "refinement/compensated.hpp"
#include "sparse/ordering.hpp"

namespace fastsaddle {
namespace {

// A shorter vector stays in the cache in any order.
constexpr Index least_scattered_order = 100000;

Squares operator+(Squares a, Squares b) { return {a.plain + b.plain, a.scaled + b.scaled}; }

// A sum of products, and of the moduli of their real and imaginary parts.
template <class X>
struct Terms {
  X sum{}, sizes{};

  template <class T>
  void add(const T& a, const X& x) {
    if constexpr (is_complex<X>) {
      const double re = std::real(a) * x.real() - std::imag(a) * x.imag();
      const double im = std::real(a) * x.imag() + std::imag(a) * x.real();
      sum += X(re, im);
      sizes += X(std::abs(re), std::abs(im));
    } else {
      sum += a * x;
      sizes += std::abs(a * x);
    }
  }
};

template <class T, class X>
double row_scale(const Csr<T>& k, const X* b, const X* x, Index i) {
  double sum = magnitude(b[i]);
  for (Index at = k.starts[i]; at < k.starts[i + 1]; ++at) {
    sum += magnitude(k.values[at] * x[k.columns[at]]);
  }
  return sum;
}

}  // namespace

template <class X>
Squares squares(std::size_t n, const X* r, const double* units) {
  const auto part = [=](std::size_t first, std::size_t last) {
    Squares even, odd;
    std::size_t i = first;
    for (; i + 1 < last; i += 2) {
      even.add(r[i], units[i]);
      odd.add(r[i + 1], units[i + 1]);
    }
    if (i < last) even.add(r[i], units[i]);
    return even + odd;
  };
  return parallel_reduce(n, Squares{}, part, [](Squares a, Squares c) { return a + c; });
}

template <class T, class X>
Measures residual(const Csr<T>& k, const X* b, const X* x, const double* units, X* r) {
  const Index *starts = k.starts.data(), *columns = k.columns.data();
  const T* values = k.values.data();
  constexpr Index ahead = 48;
  const Index last_asked = k.entries() - ahead;
  const bool is_scattered = k.rows == k.cols && k.rows > least_scattered_order &&
                            scatter(k.rows, starts, columns) > tolerable_scatter;
  const auto part = [=](Index first, Index last) {
    Measures found;
    for (Index i = first; i < last; ++i) {
      if (is_scattered) {
        for (Index at = starts[i], end = std::min(starts[i + 1], last_asked); at < end; ++at) {
          prefetch(x + columns[at + ahead]);
        }
      }
      Terms<X> terms;
      std::ptrdiff_t at = starts[i];
      const std::ptrdiff_t end = starts[i + 1];
      // Two sums halve the chain of additions; in a short row their branches would cost more.
      if (!is_complex<X> && end - at >= 16) {
        Terms<X> others;
        for (; at + 1 < end; at += 2) {
          terms.add(values[at], x[columns[at]]);
          others.add(values[at + 1], x[columns[at + 1]]);
        }
        terms.sum += others.sum;
        terms.sizes += others.sizes;
      }
      for (; at < end; ++at) terms.add(values[at], x[columns[at]]);
      const X left = r[i] = b[i] - terms.sum;
      const double size = magnitude_bound(b[i]) + magnitude_bound(terms.sizes);
      if (units) {
        found.residual.add(left, units[i]);
        found.terms.add(size, units[i]);
      }
    }
    return found;
  };
  return parallel_reduce(k.rows, Measures{}, part, [](const Measures& a, const Measures& c) {
    return Measures{a.residual + c.residual, a.terms + c.terms};
  });
}

template <class T, class X>
void exact_residual(const Csr<T>& k, const X* b, const X* x, X* r) {
  parallel_rows(k.rows, [&](Index i) {
    CompensatedSum real(std::real(b[i])), imag(std::imag(b[i]));
    for (Index at = k.starts[i]; at < k.starts[i + 1]; ++at) {
      const T entry = k.values[at];
      const X unknown = x[k.columns[at]];
      real.add_product(-std::real(entry), std::real(unknown));
      if constexpr (is_complex<X>) imag.add_product(-std::real(entry), unknown.imag());
      if constexpr (is_complex<T>) {
        real.add_product(entry.imag(), unknown.imag());
        imag.add_product(-entry.imag(), unknown.real());
      }
    }
    if constexpr (is_complex<X>) {
      r[i] = {real.value(), imag.value()};
    } else {
      r[i] = real.value();
    }
  });
}

template <class T, class X>
void rounding_scale(const Csr<T>& k, const X* b, const X* x, double* out) {
  parallel_rows(k.rows, [&](Index i) { out[i] = row_scale(k, b, x, i); });
}

template <class T, class X>
void outstanding(const Csr<T>& k, const X* b, const X* x, const X* r, double least, double rounding,
                 X* out) {
  parallel_rows(k.rows, [&](Index i) {
    const double size = magnitude(r[i]);
    out[i] = size > least && size > rounding * row_scale(k, b, x, i) ? r[i] : X{};
  });
}

template <class X, class Out>
void gather(std::size_t n, const Index* order, const double* factors, double unit, const X* r,
            Out* out) {
  parallel_for(n, [=](std::size_t i) { out[i] = Out(r[order[i]] * factors[i] * unit); });
}

template <class X>
void correct(std::size_t n, const Index* order, const double* factors, double unit,
             const X* correction, const X* x, X* out) {
  parallel_for(
      n, [=](std::size_t i) { out[order[i]] = x[order[i]] + correction[i] * unit * factors[i]; });
}

#define INSTANTIATE_PAIR(T, X)                                                      \
  template Measures residual(const Csr<T>&, const X*, const X*, const double*, X*); \
  template void exact_residual(const Csr<T>&, const X*, const X*, X*);              \
  template void rounding_scale(const Csr<T>&, const X*, const X*, double*);         \
  template void outstanding(const Csr<T>&, const X*, const X*, const X*, double, double, X*);
#define INSTANTIATE(T)                                                                            \
  INSTANTIATE_PAIR(T, T)                                                                          \
  template Squares squares(std::size_t, const T*, const double*);                                 \
  template void gather(std::size_t, const Index*, const double*, double, const T*, T*);           \
  template void gather(std::size_t, const Index*, const double*, double, const T*, NarrowOf<T>*); \
  template void correct(std::size_t, const Index*, const double*, double, const T*, const T*, T*);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)
INSTANTIATE_PAIR(double, Complex)

}  // namespace fastsaddle
