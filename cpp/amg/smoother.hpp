// What a level of multigrid asks of its smoother. Each kind is a file in amg/relaxation.
#pragma once

#include "core/widening.hpp"
#include "core/workspace.hpp"
#include "sparse/sliced.hpp"

namespace fastsaddle {

template <class T>
using SlicedPtr = std::shared_ptr<const SlicedOperator<T>>;

template <class T>
SlicedPtr<T> as_sliced(const OperatorPtr<T>& op) {
  auto sliced = std::dynamic_pointer_cast<const SlicedOperator<T>>(op);
  require(!op || sliced, "a level needs sliced matrices of its own precision");
  return sliced;
}

// The vector `factor * vector`, which need not be stored.
template <class X>
struct Multiple {
  RealOf<X> factor;
  const X* vector;
};

// The two halves of smoothing for A x = b, on vectors of X. Both may overwrite `spare`.
template <class X>
class Sweeps {
 public:
  // Smooths from zero. The result is x, or a multiple of b.
  virtual Multiple<X> apply_pre(const X* b, X* x, X* spare) const = 0;
  // Smooths a given iterate into x, by the adjoint of the first half if A is Hermitian.
  virtual void apply_post(const X* b, X* x, X* spare) const = 0;

 protected:
  ~Sweeps() = default;
};

// As an operator it is the first half alone. A real smoother takes complex vectors too.
template <class T>
class Smoother : public Operator<T>, public Widenable<T> {
 public:
  using typename Operator<T>::ComplexScalar;

  explicit Smoother(SlicedPtr<T> matrix)
      : Operator<T>(matrix->rows(), matrix->rows()), a(std::move(matrix)), spare_(a->rows()) {
    require(a->rows() == a->cols(), "a smoother needs a square matrix");
  }

  const SlicedPtr<T> a;

  virtual const Sweeps<T>& own_sweeps() const = 0;
  virtual const Sweeps<ComplexScalar>& complex_sweeps() const = 0;
  // Whether apply_post wants its iterate in `spare` rather than in x.
  virtual bool starts_in_spare() const { return false; }

  void apply(const T* b, T* x) const override { first_half(own_sweeps(), b, x); }
  void apply_complex(const ComplexScalar* b, ComplexScalar* x) const override {
    first_half(complex_sweeps(), b, x);
  }

 private:
  template <class X>
  void first_half(const Sweeps<X>& sweeps, const X* b, X* x) const {
    const Multiple<X> y = sweeps.apply_pre(b, x, reinterpret_cast<X*>(spare_.lease().data()));
    if (y.vector != x) parallel_for(a->rows(), [=](std::size_t i) { x[i] = y.factor * b[i]; });
  }

  Workspace<ComplexScalar> spare_;
};

// Derive from this, and give `Kind` the templates pre<X> and post<X>, with the arguments above.
template <class Kind, class T>
class SmootherOf : public Smoother<T> {
 public:
  using typename Operator<T>::ComplexScalar;
  using Smoother<T>::Smoother;

  const Sweeps<T>& own_sweeps() const final { return own_; }
  const Sweeps<ComplexScalar>& complex_sweeps() const final { return complex_; }

 private:
  template <class X>
  struct Forward final : Sweeps<X> {
    explicit Forward(const SmootherOf* owner) : owner(owner) {}
    Multiple<X> apply_pre(const X* b, X* x, X* spare) const override {
      return static_cast<const Kind*>(owner)->pre(b, x, spare);
    }
    void apply_post(const X* b, X* x, X* spare) const override {
      static_cast<const Kind*>(owner)->post(b, x, spare);
    }
    const SmootherOf* owner;
  };

  Forward<T> own_{this};
  Forward<ComplexScalar> complex_{this};
};

}  // namespace fastsaddle
