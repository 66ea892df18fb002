// Smoothers made only of products, each fused with its update.
#include "amg/relaxation/relaxation.hpp"
#include "amg/smoother.hpp"

namespace fastsaddle {
namespace {

template <class T>
class Polynomial final : public SmootherOf<Polynomial<T>, T> {
 public:
  using R = RealOf<T>;

  Polynomial(SlicedPtr<T> a, std::vector<SmoothingStep> steps)
      : SmootherOf<Polynomial, T>(std::move(a)), steps_(std::move(steps)) {}

  OperatorPtr<T> widen(int count) const override {
    return polynomial_smoother(widened<T>(this->a, count), steps_);
  }
  std::size_t bytes() const override { return this->a->bytes(); }
  // Each step swaps the two buffers.
  bool starts_in_spare() const override { return steps_.size() % 2; }

  template <class X>
  Multiple<X> pre(const X* b, X* x, X* spare) const {
    // The first step from zero gives a multiple of b, which is never stored.
    const R first = R(steps_[0].length);
    if (steps_.size() == 1) return {first, b};
    X* const result = x;
    if (starts_in_spare()) std::swap(x, spare);
    const R momentum = R(steps_[1].momentum), length = R(steps_[1].length);
    this->a->template combine<X>(-length * first, b, {{(1 + momentum) * first, b}, {length, b}}, x);
    smooth(2, first, b, x, spare);
    return {1, result};
  }

  template <class X>
  void post(const X* b, X* x, X* spare) const {
    if (starts_in_spare()) std::swap(x, spare);
    smooth(0, R(0), b, x, spare);
  }

 private:
  // Steps `first` onwards from x. The iterate before that is `earlier` times b.
  template <class X>
  void smooth(std::size_t first, R earlier, const X* b, X* x, X* spare) const {
    for (std::size_t k = first; k < steps_.size(); ++k, std::swap(x, spare)) {
      const R momentum = k ? R(steps_[k].momentum) : R(0), length = R(steps_[k].length);
      const auto& a = *this->a;
      if (k == first) {
        a.template combine<X>(-length, x, {{1 + momentum, x}, {length - momentum * earlier, b}},
                              spare);
      } else {
        a.template combine<X>(-length, x, {{1 + momentum, x}, {-momentum, spare}, {length, b}},
                              spare);
      }
    }
  }

  std::vector<SmoothingStep> steps_;
};

}  // namespace

template <class T>
OperatorPtr<T> polynomial_smoother(OperatorPtr<T> a, std::vector<SmoothingStep> steps) {
  require(!steps.empty(), "a smoother needs a step");
  return std::make_shared<Polynomial<T>>(as_sliced(a), std::move(steps));
}

#define INSTANTIATE(T) \
  template OperatorPtr<T> polynomial_smoother(OperatorPtr<T>, std::vector<SmoothingStep>);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
