#include "factor/no_fill.hpp"

#include <limits>

#include "core/pool.hpp"
#include "factor/breakdown.hpp"

namespace fastsaddle {
namespace {

// Relative to the diagonal; generous enough for a matrix that was assembled in single precision.
constexpr double hermitian_tolerance = 1e-6;

void poll_at(Index row) {
  if (row % 65536 == 65535) poll_interrupt();
}

// Where each row's entries left of the diagonal end, and those right of it begin.
template <class T>
struct Halves {
  explicit Halves(const Csr<T>& a) : lower_end(a.rows), upper_begin(a.rows), diagonal(a.rows) {
    require(a.rows == a.cols, "the matrix must be square");
    parallel_rows(a.rows, [&](Index i) {
      const Index end = a.starts[i + 1];
      Index k = a.starts[i];
      while (k < end && a.columns[k] < i) ++k;
      const bool stored = k < end && a.columns[k] == i;
      lower_end[i] = k;
      upper_begin[i] = k + stored;
      diagonal[i] = stored ? a.values[k] : T{};
    });
  }

  Array<Index> lower_end, upper_begin;
  Array<T> diagonal;
};

// Room for entries begin[i] to end[i] of each row i.
template <class T>
Csr<T> allocate_triangle(Index n, const Index* begin, const Index* end) {
  Array<Index> lengths(std::size_t(n) + 1);
  Index* length = lengths.data() + 1;
  parallel_for(n, [=](std::size_t i) { length[i] = end[i] - begin[i]; });
  return allocate_rows<T>(n, n, std::move(lengths));
}

// Checks all that single entries can show. The rows meet each row's upper half in order, so a
// cursor for each finds the mirror entries without a transpose. Uses up upper_begin.
template <class T>
void require_hermitian_definite(const Csr<T>& a, Halves<T>& halves) {
  Array<double> inverse_roots(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    const T entry = halves.diagonal[i];
    if (!(std::real(entry) >= std::numeric_limits<double>::min())) {
      fail("A is not positive definite: its diagonal is not positive", i, "");
    }
    inverse_roots[i] = 1 / std::sqrt(std::real(entry));
  }
  const auto require_equal = [&](Index i, Index j, T entry, T mirror) {
    if (entry == conjugate(mirror)) return;
    const T gap = (entry - conjugate(mirror)) * inverse_roots[i] * inverse_roots[j];
    if (abs2(gap) > abs2(hermitian_tolerance)) {
      fail("A is not symmetric (Hermitian)", i, "; use ilu");
    }
  };
  Array<Index> cursors = std::move(halves.upper_begin);
  // Passes the entries of row j left of column `bound`, which have no mirror.
  const auto advance = [&](Index j, Index bound) {
    Index k = cursors[j];
    for (; k < a.starts[j + 1] && a.columns[k] < bound; ++k) {
      require_equal(j, a.columns[k], a.values[k], T{});
    }
    return k;
  };
  for (Index i = 0; i < a.rows; ++i) {
    require_equal(i, i, halves.diagonal[i], halves.diagonal[i]);
    for (Index k = a.starts[i], end = halves.lower_end[i]; k < end; ++k) {
      const Index j = a.columns[k], at = advance(j, i);
      const bool stored = at < a.starts[j + 1] && a.columns[at] == i;
      cursors[j] = at + stored;
      require_equal(i, j, a.values[k], stored ? a.values[at] : T{});
      if (abs2(a.values[k] * inverse_roots[i] * inverse_roots[j]) > 1 + hermitian_tolerance) {
        fail("A is not positive definite: an entry outweighs the diagonal", i, "");
      }
    }
  }
  for (Index j = 0; j < a.rows; ++j) advance(j, a.rows);
}

// Returns the row that broke down, or -1.
template <class T>
Index try_cholesky(const Csr<T>& a, const Array<T>& diagonal, double shift, Factors<T>& factors) {
  const Index* starts = factors.lower.starts.data();
  Index* columns = factors.lower.columns.data();
  T *values = factors.lower.values.data(), *inverse_pivots = factors.inverse_pivots.data();
  Array<T> row(a.rows, T{});  // of L D
  for (Index i = 0; i < a.rows; ++i) {
    const Index first = starts[i], end = starts[i + 1], offset = a.starts[i] - first;
    double pivot = (1 + shift) * std::real(diagonal[i]);
    for (Index k = first; k < end; ++k) {
      const Index j = columns[k] = a.columns[k + offset];
      T sum = a.values[k + offset];
      if (k > first) {
        for (Index p = starts[j]; p < starts[j + 1]; ++p) {
          sum -= row[columns[p]] * conjugate(values[p]);
        }
      }
      row[j] = sum;
      values[k] = sum * std::real(inverse_pivots[j]);
      pivot -= std::real(sum * conjugate(values[k]));
    }
    for (Index k = first; k < end; ++k) row[columns[k]] = T{};
    inverse_pivots[i] = 1 / pivot;
    if (!safely_positive(pivot, std::real(diagonal[i]), shift)) return i;
    poll_at(i);
  }
  return -1;
}

}  // namespace

template <class T>
Array<T> definite_diagonal(const Csr<T>& a) {
  Halves<T> halves(a);
  require_hermitian_definite(a, halves);
  return std::move(halves.diagonal);
}

template <class T>
Factors<T> ilu0(const Csr<T>& a) {
  const Index n = a.rows;
  Halves<T> halves(a);
  Csr<T> lower = allocate_triangle<T>(n, a.starts.data(), halves.lower_end.data());
  Csr<T> upper = allocate_triangle<T>(n, halves.upper_begin.data(), a.starts.data() + 1);
  Array<T> inverse_pivots = std::move(halves.diagonal);
  // Fill lands in places that are overwritten before they are next read, so nothing tests for it.
  Array<T> row(n, T{});
  for (Index i = 0; i < n; ++i) {
    const T entry = row[i] = inverse_pivots[i];
    for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) row[a.columns[k]] = a.values[k];
    T total{};  // finite only if the whole row is
    for (Index k = lower.starts[i], from = a.starts[i]; k < lower.starts[i + 1]; ++k, ++from) {
      const Index j = lower.columns[k] = a.columns[from];
      const T weight = row[j];
      total += lower.values[k] = weight * inverse_pivots[j];
      for (Index p = upper.starts[j]; p < upper.starts[j + 1]; ++p) {
        row[upper.columns[p]] -= weight * upper.values[p];
      }
    }
    const T pivot = row[i], inverse = inverse_pivots[i] = T(1) / pivot;
    if (pivot == T{} || abs2(entry * inverse) > 1 / abs2(lost_pivot)) {
      fail("ILU(0) of A meets a zero pivot", i,
           "; A is singular, or needs another ordering or precond.direct");
    }
    Index from = halves.upper_begin[i];
    for (Index k = upper.starts[i]; k < upper.starts[i + 1]; ++k, ++from) {
      total += upper.values[k] = row[upper.columns[k] = a.columns[from]] * inverse;
    }
    if (!is_finite(total + pivot + inverse)) fail("ILU(0) of A overflows", i, "");
    poll_at(i);
  }
  return {std::move(lower), std::move(inverse_pivots), std::move(upper)};
}

template <class T>
std::pair<Factors<T>, double> ichol0(const Csr<T>& a, double shift) {
  const Pool pool;
  Halves<T> halves(a);
  require_hermitian_definite(a, halves);
  Factors<T> factors{
      allocate_triangle<T>(a.rows, a.starts.data(), halves.lower_end.data()), Array<T>(a.rows), {}};
  halves.lower_end = {};
  shift = find_shift(shift, a.rows, "IC(0) of A overflows", [&](double trial) {
    return try_cholesky(a, halves.diagonal, trial, factors);
  });
  halves.diagonal = {};
  factors.upper = adjoint(factors.lower);
  return {std::move(factors), shift};
}

#define INSTANTIATE(T)                                \
  template Array<T> definite_diagonal(const Csr<T>&); \
  template Factors<T> ilu0(const Csr<T>&);            \
  template std::pair<Factors<T>, double> ichol0(const Csr<T>&, double);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
