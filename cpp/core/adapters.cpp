#include "core/adapters.hpp"

namespace fastsaddle {
namespace {

template <class R>
class Complexified final : public Operator<std::complex<R>> {
 public:
  explicit Complexified(OperatorPtr<R> real)
      : Operator<std::complex<R>>(real->rows(), real->cols()), real_(std::move(real)) {}
  void apply(const std::complex<R>* x, std::complex<R>* y) const override {
    real_->apply_complex(x, y);
  }
  std::size_t bytes() const override { return real_->bytes(); }

 private:
  OperatorPtr<R> real_;
};

template <class Outer, class Inner>
class PermutedAndScaled final : public Operator<Outer> {
 public:
  using typename Operator<Outer>::ComplexScalar;

  PermutedAndScaled(OperatorPtr<Inner> inner, Array<Index> order, Array<double> scale)
      : Operator<Outer>(inner->rows(), inner->cols()),
        inner_(std::move(inner)),
        order_(std::move(order)),
        scale_(std::move(scale)),
        scratch_(2 * order_.size()) {}

  void apply(const Outer* x, Outer* y) const override {
    through<Inner>(x, y, [&](const Inner* u, Inner* v) { inner_->apply(u, v); });
  }
  void apply_complex(const ComplexScalar* x, ComplexScalar* y) const override {
    through<InnerComplex>(
        x, y, [&](const InnerComplex* u, InnerComplex* v) { inner_->apply_complex(u, v); });
  }
  std::size_t bytes() const override { return inner_->bytes() + order_.bytes() + scale_.bytes(); }

 private:
  using InnerComplex = std::complex<RealOf<Inner>>;

  template <class U, class X, class Apply>
  void through(const X* x, X* y, Apply apply_inner) const {
    using Wide = WideOf<X>;
    const std::size_t n = order_.size();
    const Index* order = order_.data();
    const double* scale = scale_.data();
    const auto larger = [](double a, double b) { return std::max(a, b); };
    const double largest = parallel_reduce(
        n, 0.0,
        [&](std::size_t first, std::size_t last) {
          double top = 0;
          for (std::size_t i = first; i < last; ++i) {
            const Wide value = x[order[i]];
            top = larger(top, scale[i] * (std::abs(std::real(value)) + std::abs(std::imag(value))));
          }
          return top;
        },
        larger);
    const double unit = std::isnormal(largest) ? std::ldexp(1.0, std::ilogb(largest)) : 1.0;
    const double shrink = 1 / unit;
    auto scratch = scratch_.lease();
    U *u = reinterpret_cast<U*>(scratch.data()), *v = u + n;
    parallel_for(n, [=](std::size_t i) { u[i] = U(Wide(x[order[i]]) * scale[i] * shrink); });
    apply_inner(u, v);
    parallel_for(n, [=](std::size_t i) { y[order[i]] = X(Wide(v[i]) * unit * scale[i]); });
  }

  OperatorPtr<Inner> inner_;
  Array<Index> order_;
  Array<double> scale_;
  Workspace<InnerComplex> scratch_;
};

}  // namespace

template <class R>
OperatorPtr<std::complex<R>> complexified(OperatorPtr<R> real) {
  return std::make_shared<Complexified<R>>(std::move(real));
}

template <class Outer, class Inner>
OperatorPtr<Outer> permuted_and_scaled(OperatorPtr<Inner> inner, Array<Index> order,
                                       Array<double> scale) {
  return std::make_shared<PermutedAndScaled<Outer, Inner>>(std::move(inner), std::move(order),
                                                           std::move(scale));
}

template OperatorPtr<Complex> complexified(OperatorPtr<double>);
template OperatorPtr<ComplexFloat> complexified(OperatorPtr<float>);
#define INSTANTIATE(T)                                                                             \
  template OperatorPtr<WideOf<T>> permuted_and_scaled<WideOf<T>>(OperatorPtr<T>, Array<Index>,     \
                                                                 Array<double>);                   \
  template OperatorPtr<NarrowOf<T>> permuted_and_scaled<NarrowOf<T>>(OperatorPtr<T>, Array<Index>, \
                                                                     Array<double>);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
