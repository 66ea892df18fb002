#include "automatic/structure.hpp"

#include "core/magnitude.hpp"

namespace fastsaddle {
namespace {

template <class T, class Term>
Array<double> sum_rows(const Csr<T>& a, Term term) {
  Array<double> sums(a.rows);
  parallel_rows(a.rows, [&](Index i) {
    double sum = 0;
    for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) sum += term(k);
    sums[i] = sum;
  });
  return sums;
}

template <class Test>
bool all_rows(Index rows, Test test) {
  std::atomic<bool> holds{true};
  parallel_chunks(rows, row_chunk, [&](int) {
    return [&](Index first, Index last) {
      for (Index i = first; i < last && holds.load(std::memory_order_relaxed); ++i) {
        if (!test(i)) holds = false;
      }
    };
  });
  return holds;
}

}  // namespace

template <class T>
Array<double> row_magnitudes(const Csr<T>& a) {
  return sum_rows(a, [&](Index k) { return magnitude(a.values[k]); });
}

template <class T>
Array<double> row_squares(const Csr<T>& a, const double* weights) {
  return sum_rows(a, [&](Index k) {
    const double size = magnitude(a.values[k]);
    return size * weights[a.columns[k]] * size;
  });
}

template <class T>
bool annihilates_constant(const Csr<T>& a, const bool* columns) {
  const auto entry = [&](Index k) { return !columns || columns[a.columns[k]] ? a.values[k] : T{}; };
  // A row may hold nothing but the rounding of assembly, which only other rows show to be small.
  // Rows inside and outside the mask belong to different blocks, each with its own units.
  const auto block_of = [&](std::ptrdiff_t row) { return columns && columns[row]; };
  double typical[2] = {};
  for (std::int64_t k = 0; k < a.entries(); k += 1 + a.entries() / 1024) {
    const auto row = std::upper_bound(a.starts.begin(), a.starts.end(), k) - a.starts.begin() - 1;
    typical[block_of(row)] = std::max(typical[block_of(row)], magnitude(entry(Index(k))));
  }
  return all_rows(a.rows, [&](Index i) {
    T sum{};
    double size = 0;
    for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) {
      sum += entry(k);
      size += magnitude(entry(k));
    }
    return magnitude(sum) <= 1e-12 * size + 1e-13 * typical[block_of(i)];
  });
}

template <class T>
bool same_couplings(const Csr<T>& a, const Csr<T>& other, const bool* dual) {
  const Index *starts = a.starts.data(), *columns = a.columns.data();
  const T *values = a.values.data(), *others = other.values.data();
  const auto first_dual = Index(std::find(dual, dual + a.rows, true) - dual);
  return all_rows(a.rows, [=](Index i) {
    const Index least = dual[i] ? 0 : first_dual;
    bool differs = false;
    for (Index k = starts[i + 1] - 1; k >= starts[i] && columns[k] >= least; --k) {
      differs |= (values[k] != others[k]) & (dual[columns[k]] != dual[i]);
    }
    return !differs;
  });
}

template <class T>
Csr<T> diagonal_blocks(const Csr<T>& a, const Index* ends, int count) {
  const Index *starts = a.starts.data(), *columns = a.columns.data();
  const T* values = a.values.data();
  const auto in_block_of = [&](Index i) {
    int block = 0;
    while (block < count && ends[block] <= i) ++block;
    const Index first = block ? ends[block - 1] : 0;
    const std::uint32_t size = (block < count ? ends[block] : a.rows) - first;
    return [=](Index column) { return std::uint32_t(column - first) < size; };
  };
  Array<Index> lengths(std::size_t(a.rows) + 1);
  parallel_rows(a.rows, [&](Index i) {
    const auto is_inside = in_block_of(i);
    Index length = 0;
    for (Index k = starts[i], end = starts[i + 1]; k < end; ++k) length += is_inside(columns[k]);
    lengths[i + 1] = length;
  });
  Csr<T> result = allocate_rows<T>(a.rows, a.cols, std::move(lengths));
  parallel_rows(a.rows, [&, to = result.columns.data(), kept = result.values.data()](Index i) {
    const auto is_inside = in_block_of(i);
    const std::ptrdiff_t end = result.starts[i + 1];
    for (std::ptrdiff_t k = starts[i], at = result.starts[i]; at < end; ++k) {
      const Index column = to[at] = columns[k];
      kept[at] = values[k];
      at += is_inside(column);
    }
  });
  poll_interrupt();
  return result;
}

#define INSTANTIATE(T)                                                     \
  template Csr<T> diagonal_blocks(const Csr<T>&, const Index*, int);       \
  template Array<double> row_magnitudes(const Csr<T>&);                    \
  template Array<double> row_squares(const Csr<T>&, const double*);        \
  template bool same_couplings(const Csr<T>&, const Csr<T>&, const bool*); \
  template bool annihilates_constant(const Csr<T>&, const bool*);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
