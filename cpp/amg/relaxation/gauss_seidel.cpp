// Gauss-Seidel within fixed ranges of rows, which threads sweep at once, and Jacobi between them. A
// row's divisor grows by half of its couplings to other ranges, so that the sweep converges for any
// definite matrix (Baker et al. 2011).
#include "amg/relaxation/relaxation.hpp"
#include "amg/smoother.hpp"

namespace fastsaddle {
namespace {

constexpr Index least_range = 16384;

// The entries on one side of the diagonal and within their range, divided by their row's divisor.
template <class T>
struct Triangle {
  Array<Index> starts, columns;
  Array<T> values;
};

template <class T>
struct Splitting {
  Index rows, range;
  Array<T> inverse_divisors;
  Triangle<T> sides[2];  // lower and upper
};

template <class T>
std::shared_ptr<Splitting<T>> split(const Csr<WideOf<T>>& a, const double* scale) {
  const auto made = std::make_shared<Splitting<T>>();
  Index ranges = 1;
  while (a.rows / ranges >= 2 * least_range) ranges *= 2;
  const Index range = made->range = a.rows / ranges + 1;
  made->rows = a.rows;
  made->inverse_divisors = Array<T>(a.rows);
  for (Triangle<T>& side : made->sides) side.starts = Array<Index>(std::size_t(a.rows) + 1, 0);
  const auto each_entry = [&](Index i, auto inner, auto other) {
    const Index first = i / range * range;
    for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) {
      const Index j = a.columns[k];
      const WideOf<T> value = scale[i] * a.values[k] * scale[j];
      if (value == 0.0) continue;
      j != i&& j >= first&& j - first < range ? inner(j, value) : other(j, value);
    }
  };
  parallel_rows(a.rows, [&](Index i) {
    WideOf<T> diagonal = 0;
    double outer = 0;
    Index counts[2] = {};
    each_entry(
        i, [&](Index j, auto) { ++counts[j > i]; },
        [&](Index j, auto value) {
          j == i ? void(diagonal += value) : void(outer += std::abs(value));
        });
    for (const int side : {0, 1}) made->sides[side].starts[i + 1] = counts[side];
    const double size = std::abs(diagonal);
    made->inverse_divisors[i] = size > 0 ? T(size / (size + outer / 2) / diagonal) : T(0);
  });
  for (Triangle<T>& side : made->sides) {
    for (Index i = 0; i < a.rows; ++i) side.starts[i + 1] += side.starts[i];
    side.columns = Array<Index>(side.starts[a.rows]);
    side.values = Array<T>(side.starts[a.rows]);
  }
  parallel_rows(a.rows, [&](Index i) {
    Index next[2] = {made->sides[0].starts[i], made->sides[1].starts[i]};
    const auto store = [&](Index j, auto value) {
      Triangle<T>& side = made->sides[j > i];
      side.columns[next[j > i]] = j;
      side.values[next[j > i]++] = T(value) * made->inverse_divisors[i];
    };
    each_entry(i, store, [](Index, auto) {});
  });
  return made;
}

template <class T>
class GaussSeidel final : public SmootherOf<GaussSeidel<T>, T> {
 public:
  GaussSeidel(SlicedPtr<T> a, std::shared_ptr<const Splitting<T>> splitting)
      : SmootherOf<GaussSeidel, T>(std::move(a)), splitting_(std::move(splitting)) {}

  OperatorPtr<T> widen(int count) const override {
    return std::make_shared<GaussSeidel>(as_sliced(widened<T>(this->a, count)), splitting_);
  }
  std::size_t bytes() const override {
    std::size_t total = this->a->bytes() + splitting_->inverse_divisors.bytes();
    for (const Triangle<T>& side : splitting_->sides) {
      total += side.starts.bytes() + side.columns.bytes() + side.values.bytes();
    }
    return total;
  }

  template <class X>
  Multiple<X> pre(const X* b, X* x, X*) const {
    sweep<false, X>(b, x, nullptr);
    return {1, x};
  }

  template <class X>
  void post(const X* b, X* x, X* spare) const {
    this->a->template combine<X>(RealOf<X>(-1), x, {{1, b}}, spare);
    sweep<true>(spare, spare, x);
  }

 private:
  // Solves with a triangle, from r into y, which may be r. The backward sweep adds y to `sum`.
  template <bool backward, class X>
  void sweep(const X* r, X* y, X* sum) const {
    const Splitting<T>& s = *splitting_;
    const int copies = this->rows() / std::max(s.rows, 1);
    const auto sweep_range = [&](std::size_t part) {
      const Index first = Index(part) * s.range, last = std::min(s.rows, first + s.range);
      for (int done = 0; done < copies; done += 3) {
        const int some = std::min(3, copies - done);
        const auto rows = some == 1   ? sweep_rows<backward, 1, X>
                          : some == 2 ? sweep_rows<backward, 2, X>
                                      : sweep_rows<backward, 3, X>;
        rows(s, first, last, copies, r + done, y + done, backward ? sum + done : nullptr);
      }
    };
    parallel_for((s.rows + s.range - 1) / s.range, sweep_range, 8 * std::size_t(s.range));
  }

  template <bool backward, int count, class X>
  static void sweep_rows(const Splitting<T>& s, Index first, Index last, std::size_t step,
                         const X* r, X* y, X* sum) {
    const Index *starts = s.sides[backward].starts.data(),
                *columns = s.sides[backward].columns.data();
    const T* values = s.sides[backward].values.data();
    for (Index n = first; n < last; ++n) {
      const Index i = backward ? first + last - 1 - n : n, end = starts[i + 1];
      X even[count] = {}, odd[count] = {};  // two sums hide the latency of one
      Index k = starts[i];
      for (; k + 1 < end; k += 2) {
        for (int c = 0; c < count; ++c) {
          even[c] += values[k] * y[step * columns[k] + c];
          odd[c] += values[k + 1] * y[step * columns[k + 1] + c];
        }
      }
      for (int c = 0; c < count; ++c) {
        if (k < end) even[c] += values[k] * y[step * columns[k] + c];
        y[step * i + c] = s.inverse_divisors[i] * r[step * i + c] - (even[c] + odd[c]);
        if constexpr (backward) sum[step * i + c] += y[step * i + c];
      }
    }
  }

  std::shared_ptr<const Splitting<T>> splitting_;
};

}  // namespace

template <class T>
OperatorPtr<T> gauss_seidel(OperatorPtr<T> a, const Csr<WideOf<T>>& entries, const double* scale) {
  require(entries.rows == entries.cols && entries.rows > 0 && a->rows() % entries.rows == 0,
          "the entries do not match the level");
  return std::make_shared<GaussSeidel<T>>(as_sliced(a), split<T>(entries, scale));
}

#define INSTANTIATE(T) \
  template OperatorPtr<T> gauss_seidel(OperatorPtr<T>, const Csr<WideOf<T>>&, const double*);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
