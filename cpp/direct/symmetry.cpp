#include "direct/symmetry.hpp"

#include "core/hash.hpp"

namespace fastsaddle::direct {
namespace {

// The skew part's share of the Frobenius norm. Assembly in another order leaves about 1e-16.
constexpr double rounding = 2e-14;
// A smaller scaled entry may be all rounding, sign included.
constexpr double least_telling_entry = 1e-8;

template <class T>
struct Forms {
  T difference{}, conjugate_difference{};
  double squares = 0;
};

template <class T>
T entry(const Csr<T>& a, Index i, Index j) {
  const Index *first = a.columns.data() + a.starts[i], *last = a.columns.data() + a.starts[i + 1];
  const Index* found = std::lower_bound(first, last, j);
  return found < last && *found == j ? a.values[found - a.columns.data()] : T{};
}

}  // namespace

// For random real u and v, uᵀMv − vᵀMu is about as large as the skew part of M. This takes one pass
// along the rows, where comparing entries would jump about.
template <class T>
Symmetry symmetry_of(const Csr<T>& a, const Scaling& scaling) {
  struct Probe {
    double u, v;
  };
  const auto probe_of = [](std::size_t i, double scale) {
    const std::uint64_t bits = scrambled(i);
    const auto draw = [&](std::uint32_t half) {
      return (half & 1 ? scale : -scale) * (0.5 + half / 4294967296.0);
    };
    return Probe{draw(std::uint32_t(bits)), draw(std::uint32_t(bits >> 32))};
  };
  Array<Probe> probes(a.rows);
  parallel_for(a.rows, [&](std::size_t j) { probes[j] = probe_of(j, scaling.right[j]); });
  const Forms<T> total = parallel_reduce(
      a.rows, Forms<T>{},
      [&](std::size_t first, std::size_t last) {
        Forms<T> forms;
        // Short runs keep the rounding of the sums near that of their terms.
        for (std::size_t run = first; run < last; run += 64) {
          T difference{}, conjugate_difference{};
          for (std::size_t i = run; i < std::min(run + 64, last); ++i) {
            T times_u{}, times_v{};
            for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) {
              times_u += a.values[k] * probes[a.columns[k]].u;
              times_v += a.values[k] * probes[a.columns[k]].v;
            }
            const Probe own = probe_of(i, scaling.left[i]);
            difference += own.u * times_v - own.v * times_u;
            conjugate_difference += own.u * times_v - conjugate(own.v * times_u);
            forms.squares += abs2(own.u * times_v) + abs2(own.v * times_u);
          }
          forms.difference += difference;
          forms.conjugate_difference += conjugate_difference;
        }
        return forms;
      },
      [](const Forms<T>& x, const Forms<T>& y) {
        return Forms<T>{x.difference + y.difference,
                        x.conjugate_difference + y.conjugate_difference, x.squares + y.squares};
      });
  const double limit = rounding * std::sqrt(total.squares);
  if (std::abs(total.conjugate_difference) <= limit) return Symmetry::hermitian;
  return std::abs(total.difference) <= limit ? Symmetry::complex_symmetric : Symmetry::none;
}

template <class T>
Array<double> mirroring_signs(const Csr<T>& a, const double* scale, bool conjugates) {
  Array<double> signs(a.rows, 0.0);
  Array<Index> queue(a.rows);
  for (Index root = 0, next = 0, end = 0; root < a.rows; ++root) {
    if (signs[root] != 0) continue;
    for (signs[queue[end++] = root] = 1; next < end; ++next) {
      const Index i = queue[next];
      for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) {
        const Index j = a.columns[k];
        if (signs[j] != 0) continue;
        const T own = a.values[k] * scale[i] * scale[j];
        if (magnitude(own) < least_telling_entry) continue;
        T mirrored = entry(a, j, i) * scale[i] * scale[j];
        if (conjugates) mirrored = conjugate(mirrored);
        const double same = magnitude(own - mirrored), opposite = magnitude(own + mirrored);
        if (std::min(same, opposite) > 0.01 * least_telling_entry) return {};
        signs[queue[end++] = j] = same <= opposite ? signs[i] : -signs[i];
      }
    }
  }
  return signs;
}

#define INSTANTIATE(T)                                          \
  template Symmetry symmetry_of(const Csr<T>&, const Scaling&); \
  template Array<double> mirroring_signs(const Csr<T>&, const double*, bool);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
