#include "amg/cycle.hpp"

#include "amg/smoother.hpp"

namespace fastsaddle {
namespace {

template <class T>
class Level final : public Operator<T>, public Widenable<T> {
 public:
  using typename Operator<T>::ComplexScalar;

  Level(std::shared_ptr<const Smoother<T>> smoother, SlicedPtr<T> restriction,
        OperatorPtr<T> coarse, SlicedPtr<T> interpolation)
      : Operator<T>(smoother->rows(), smoother->cols()),
        smoother_(std::move(smoother)),
        restriction_(std::move(restriction)),
        interpolation_(std::move(interpolation)),
        coarse_(std::move(coarse)),
        scratch_(this->rows() + (coarse_ ? 2 * std::size_t(coarse_->rows()) : 0)) {}

  void apply(const T* b, T* x) const override { cycle(smoother_->own_sweeps(), b, x); }
  void apply_complex(const ComplexScalar* b, ComplexScalar* x) const override {
    cycle(smoother_->complex_sweeps(), b, x);
  }
  OperatorPtr<T> widen(int count) const override {
    return cycle_level(widened<T>(smoother_, count), widened<T>(restriction_, count),
                       widened(coarse_, count), widened<T>(interpolation_, count));
  }
  std::size_t bytes() const override {
    return smoother_->bytes() + scratch_.bytes() +
           (coarse_ ? restriction_->bytes() + interpolation_->bytes() + coarse_->bytes() : 0);
  }

 private:
  template <class X>
  void cycle(const Sweeps<X>& sweeps, const X* b, X* x) const {
    using R = RealOf<X>;
    const std::size_t n = this->rows();
    auto scratch = scratch_.lease();
    X* const spare = reinterpret_cast<X*>(scratch.data());
    const Multiple<X> y = sweeps.apply_pre(b, x, spare);
    X* const start = smoother_->starts_in_spare() ? spare : x;
    if (coarse_) {
      X *const coarse_b = spare + n, *const coarse_x = coarse_b + coarse_->rows();
      smoother_->a->template combine<X>(-y.factor, y.vector, {{R(1), b}}, spare);
      apply_to(*restriction_, spare, coarse_b);
      apply_to(*coarse_, coarse_b, coarse_x);
      interpolation_->template combine<X>(R(1), coarse_x, {{y.factor, y.vector}}, start);
    } else if (y.vector != start) {
      parallel_for(n, [=](std::size_t i) { start[i] = y.factor * y.vector[i]; });
    }
    sweeps.apply_post(b, x, spare);
  }

  template <class X>
  static void apply_to(const Operator<T>& op, const X* x, X* y) {
    if constexpr (std::is_same_v<X, T>) {
      op.apply(x, y);
    } else {
      op.apply_complex(x, y);
    }
  }

  std::shared_ptr<const Smoother<T>> smoother_;
  SlicedPtr<T> restriction_, interpolation_;
  OperatorPtr<T> coarse_;
  Workspace<ComplexScalar> scratch_;
};

}  // namespace

template <class T>
OperatorPtr<T> cycle_level(OperatorPtr<T> smoother, OperatorPtr<T> restriction,
                           OperatorPtr<T> coarse, OperatorPtr<T> interpolation) {
  auto own = std::dynamic_pointer_cast<const Smoother<T>>(smoother);
  require(own != nullptr, "a level needs a smoother");
  require(!coarse || (restriction && interpolation), "a coarse level needs both transfers");
  return std::make_shared<Level<T>>(std::move(own), as_sliced(restriction), std::move(coarse),
                                    as_sliced(interpolation));
}

#define INSTANTIATE(T)                                                                \
  template OperatorPtr<T> cycle_level(OperatorPtr<T>, OperatorPtr<T>, OperatorPtr<T>, \
                                      OperatorPtr<T>);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
