// Forward and back substitution over the tree of fronts.
#include <functional>

#include "core/denormals.hpp"
#include "core/widening.hpp"
#include "direct/factors.hpp"
#include "direct/tasks.hpp"

namespace fastsaddle::direct {
namespace {

using kernels::solve_columns;

// More vectors than this would push a front's rows out of the first-level cache.
constexpr Index most_vectors = 8;

// The complex counterparts of the kernels' triangular solves. The backward one is with Lᴴ.
template <class T>
void forward_complex(Index rows, Index pivots, const T* l, T* x) {
  using Real = RealOf<T>;
  const kernels::Table& table = kernels::table();
  const auto combine = kernels::by_precision<Real, Real>(table.combine_double, table.combine_single,
                                                         table.combine_mixed)[1];
  for (Index first = 0; first < pivots; first += solve_columns) {
    const Index last = std::min(pivots, first + solve_columns);
    const Real* below[solve_columns];
    T weights[solve_columns];
    for (Index j = first; j < last; ++j) {
      const T* column = l + trapezoid(j, rows);
      for (Index i = j + 1; i < last; ++i) x[i] -= *column++ * x[j];
      below[j - first] = as_reals(column);
      weights[j - first] = -x[j];
    }
    combine(0, 2 * (rows - last), last - first, below, as_reals(weights), 1, as_reals(x + last));
  }
}

template <class T>
void backward_complex(Index rows, Index pivots, const T* l, T* x) {
  using Real = RealOf<T>;
  const kernels::Table& table = kernels::table();
  const auto dots =
      kernels::by_precision<Real, Real>(table.dots_double, table.dots_single, table.dots_double)[1];
  for (Index last = pivots; last > 0; last -= solve_columns) {
    const Index first = std::max(0, last - solve_columns);
    const Real* below[solve_columns];
    Complex sums[solve_columns];
    for (Index j = first; j < last; ++j) {
      below[j - first] = as_reals(l + trapezoid(j, rows) + (last - j - 1));
    }
    dots(0, 2 * (rows - last), last - first, below, as_reals(x + last), as_reals(sums));
    for (Index j = last - 1; j >= first; --j) {
      const T* column = l + trapezoid(j, rows);
      x[j] -= T(sums[j - first]);
      for (Index i = j + 1; i < last; ++i) x[j] -= conjugate(*column++) * x[i];
    }
  }
}

// One solve for at most `most_vectors` vectors, which are interleaved in the working vector.
template <class T, class X>
class Substitution {
 public:
  Substitution(const Factors<T>& factors, Transposition transposition, Strides strides, const X* b,
               X* x)
      : factors_(factors),
        tasks_(factors.analysis->tasks),
        strides_(strides),
        b_(b),
        x_(x),
        is_transposed_(transposition != Transposition::none),
        is_hermitian_(factors.symmetry == Symmetry::hermitian),
        // Conjugating b and x turns the solve that the factors give into the other of the two.
        conjugates_(transposition ==
                    (is_hermitian_ ? Transposition::transpose : Transposition::adjoint)),
        scales_in_((is_transposed_ ? factors.scaling.right : factors.scaling.left).data()),
        scales_out_((is_transposed_ ? factors.scaling.left : factors.scaling.right).data()),
        threads_(std::min(tasks_.count, team_size(std::size_t(factors.entries / 8)))),
        step_(round_up(factors.widest + overrun, overrun)),
        working_(factors.working_size * strides.count),
        fronts_(std::size_t(threads_) * strides.count * step_) {}

  void run() {
    find_units();
    run_upwards(tasks_, threads_, Interrupts::ignored, [&](Index task, Worker& worker) {
      strides_.count == 1 ? forward(task, worker, One{}) : forward(task, worker, strides_.count);
    });
    run_downwards(tasks_, threads_, [&](Index task, Worker& worker) {
      strides_.count == 1 ? backward(task, worker, One{}) : backward(task, worker, strides_.count);
    });
  }

 private:
  using Wide = WideOf<T>;
  using One = std::integral_constant<Index, 1>;
  static constexpr Index overrun = kernels::overrun_bytes / sizeof(T);

  std::size_t place(std::size_t i, Index v) const {
    return i * strides_.entry_step + v * strides_.vector_step;
  }
  T* working(Offset place, Index count) { return working_.data() + place * count; }
  int side(bool is_forward) const { return factors_.sides() == 2 && is_forward == is_transposed_; }

  // Each vector is brought to a size near one, so that single precision can hold it.
  void find_units() {
    for (Index v = 0; v < strides_.count; ++v) {
      const double largest = parallel_reduce(
          factors_.analysis->size, 0.0,
          [&](std::size_t first, std::size_t last) {
            double top = 0;
            for (std::size_t i = first; i < last; ++i) {
              top = std::max(top, magnitude(b_[place(i, v)]) * std::abs(scales_in_[i]));
            }
            return top;
          },
          [](double a, double b) { return std::max(a, b); });
      units_[v] = std::isnormal(largest) ? std::ldexp(1.0, std::ilogb(largest)) : 1.0;
      shrinks_[v] = 1 / units_[v];
    }
  }

  template <class Count>
  void forward(Index task, Worker& worker, Count count) {
    const int side = this->side(true);
    const Slots& slots = factors_.slots[side][task];
    std::fill_n(working(slots.first, count), slots.links.size() * count, T{});
    for (const Index f : tasks_.fronts[task]) {
      const Panel<T>& panel = factors_.panels[f];
      T* own = working(panel.first_step, count);
      for (const Index i : Span<Index>{panel.labels[side], panel.labels[side] + panel.pivots}) {
        for (Index v = 0; v < count; ++v) {
          const Wide entry = Wide(b_[place(i, v)]) * scales_in_[i] * shrinks_[v];
          *own++ = T(conjugates_ ? conjugate(entry) : entry);
        }
      }
    }
    const FlushDenormals flush;
    for (const Index child : tasks_.children[task]) {
      const T* from = working(factors_.slots[side][child].first, count);
      for (const Index link : factors_.slots[side][child].links) {
        for (Index v = 0; v < count; ++v) working(link, count)[v] += *from++;
      }
    }
    T* const front = fronts_.data() + std::size_t(worker.index()) * count * step_;
    for (const Index f : tasks_.fronts[task]) {
      const Panel<T>& panel = factors_.panels[f];
      const Index pivots = panel.pivots, size = panel.size, *labels = panel.labels[side];
      T* const own = working(panel.first_step, count);
      for (Index v = 0; v < count; ++v) {
        T* const x = front + v * step_;
        for (Index i = 0; i < pivots; ++i) x[i] = own[i * count + v];
        std::fill(x + pivots, x + size + overrun, T{});
        if constexpr (is_complex<T>) forward_complex(size, pivots, panel.columns[side], x);
      }
      if constexpr (!is_complex<T>) {
        dense_.forward(size, pivots, panel.columns[side], front, count, step_);
      }
      for (Index i = pivots; i < size; ++i) {
        for (Index v = 0; v < count; ++v) working(labels[i], count)[v] += front[v * step_ + i];
      }
      for (Index v = 0; v < count; ++v) divide(panel, front + v * step_, own + v, count);
    }
  }

  // Applies D⁻¹. The backward solve for complex entries is with Lᴴ, so where Lᵀ is needed it runs
  // on the conjugate.
  template <class Count>
  void divide(const Panel<T>& panel, const T* from, T* to, Count count) const {
    T from_above{};
    for (Index i = 0; i < panel.pivots; ++i) {
      const auto [diagonal, below] = panel.inverse_pivots[i];
      T entry = diagonal * from[i] + std::exchange(from_above, T{});
      if (below != T{}) {
        entry += (is_hermitian_ ? conjugate(below) : below) * from[i + 1];
        from_above = below * from[i];
      }
      to[i * count] = is_hermitian_ ? entry : conjugate(entry);
    }
  }

  template <class Count>
  void backward(Index task, Worker& worker, Count count) {
    const int side = this->side(false);
    const Slots& slots = factors_.slots[side][task];
    T* to = working(slots.first, count);
    for (const Index link : slots.links) to = std::copy_n(working(link, count), Index(count), to);
    T* const front = fronts_.data() + std::size_t(worker.index()) * count * step_;
    const Span<Index> fronts = tasks_.fronts[task];
    {
      const FlushDenormals flush;
      for (const Index* f = fronts.end(); f != fronts.begin();) {
        const Panel<T>& panel = factors_.panels[*--f];
        const Index pivots = panel.pivots, size = panel.size, *labels = panel.labels[side];
        T* const own = working(panel.first_step, count);
        for (Index v = 0; v < count; ++v) {
          T* const x = front + v * step_;
          for (Index i = 0; i < pivots; ++i) x[i] = own[i * count + v];
          for (Index i = pivots; i < size; ++i) x[i] = working(labels[i], count)[v];
          std::fill_n(x + size, overrun, T{});
          if constexpr (is_complex<T>) backward_complex(size, pivots, panel.columns[side], x);
        }
        if constexpr (!is_complex<T>) {
          dense_.backward(size, pivots, panel.columns[side], front, count, step_);
        }
        for (Index i = 0; i < pivots; ++i) {
          for (Index v = 0; v < count; ++v) own[i * count + v] = front[v * step_ + i];
        }
      }
    }
    const bool conjugates = conjugates_ == is_hermitian_;
    for (const Index f : fronts) {
      const Panel<T>& panel = factors_.panels[f];
      const T* own = working(panel.first_step, count);
      for (const Index i : Span<Index>{panel.labels[side], panel.labels[side] + panel.pivots}) {
        for (Index v = 0; v < count; ++v) {
          const Wide entry = Wide(*own++) * units_[v] * scales_out_[i];
          x_[place(i, v)] = X(conjugates ? conjugate(entry) : entry);
        }
      }
    }
  }

  const Factors<T>& factors_;
  const Tasks& tasks_;
  const kernels::Dense<RealOf<T>>& dense_ = kernels::dense<RealOf<T>>();
  const Strides strides_;
  const X* b_;
  X* x_;
  const bool is_transposed_, is_hermitian_, conjugates_;
  const double *scales_in_, *scales_out_;
  const int threads_;
  const Index step_;
  Array<T> working_, fronts_;
  double units_[most_vectors], shrinks_[most_vectors];
};

template <class T, class X>
class Inverse final : public Operator<X>, public Widenable<X> {
 public:
  using typename Operator<X>::ComplexScalar;

  Inverse(std::shared_ptr<const Factors<T>> factors, Transposition transposition, Index copies)
      : Operator<X>(factors->analysis->size * copies, factors->analysis->size * copies),
        factors_(std::move(factors)),
        transposition_(transposition),
        copies_(copies) {}

  void apply(const X* x, X* y) const override { solve(copies_, x, y); }
  void apply_complex(const ComplexScalar* x, ComplexScalar* y) const override {
    solve(copies_ * 2 / reals_in<X>, reinterpret_cast<const X*>(x), reinterpret_cast<X*>(y));
  }
  std::size_t bytes() const override { return factors_->bytes(); }
  OperatorPtr<X> widen(int count) const override {
    return std::make_shared<Inverse>(factors_, transposition_, copies_ * count);
  }

 private:
  void solve(Index count, const X* b, X* x) const {
    substitute(*factors_, transposition_, {count, std::size_t(count), 1}, b, x);
  }

  std::shared_ptr<const Factors<T>> factors_;
  Transposition transposition_;
  Index copies_;
};

}  // namespace

template <class T, class X>
void substitute(const Factors<T>& factors, Transposition transposition, Strides strides, const X* b,
                X* x) {
  for (Index first = 0; first < strides.count; first += most_vectors) {
    if (first > 0) poll_interrupt();
    const Strides some{std::min(most_vectors, strides.count - first), strides.entry_step,
                       strides.vector_step};
    const std::size_t offset = first * strides.vector_step;
    Substitution<T, X>(factors, transposition, some, b + offset, x + offset).run();
  }
}

template <class T, class X>
OperatorPtr<X> inverse_operator(std::shared_ptr<const Factors<T>> factors,
                                Transposition transposition, Index copies) {
  return std::make_shared<Inverse<T, X>>(std::move(factors), transposition, copies);
}

#define INSTANTIATE(T, X)                                                                          \
  template void substitute(const Factors<T>&, Transposition, Strides, const X*, X*);               \
  template OperatorPtr<X> inverse_operator<T, X>(std::shared_ptr<const Factors<T>>, Transposition, \
                                                 Index);
INSTANTIATE(double, double)
INSTANTIATE(float, double)
INSTANTIATE(double, float)
INSTANTIATE(float, float)
INSTANTIATE(Complex, Complex)
INSTANTIATE(ComplexFloat, Complex)
INSTANTIATE(Complex, ComplexFloat)
INSTANTIATE(ComplexFloat, ComplexFloat)

}  // namespace fastsaddle::direct
