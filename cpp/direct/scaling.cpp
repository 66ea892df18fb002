#include "direct/scaling.hpp"

namespace fastsaddle::direct {
namespace {

constexpr int most_sweeps = 12;
// Enough for multipliers of multipliers. Rows further from any diagonal entry go by their own size.
constexpr int most_layers = 4;

// The largest entry in each row of A diag(right). Rows that have a scale in `known` are left out.
template <class T>
Array<double> row_maxima(const Csr<T>& a, const double* right, const double* known = nullptr) {
  Array<double> largest(a.rows);
  parallel_rows(a.rows, [&](std::size_t i) {
    const auto size = [&](Index k) { return magnitude(a.values[k]) * right[a.columns[k]]; };
    const Index end = known && known[i] != 0 ? a.starts[i] : a.starts[i + 1];
    double even = 0, odd = 0;
    Index k = a.starts[i];
    for (; k < end - 1; k += 2) even = std::max(even, size(k)), odd = std::max(odd, size(k + 1));
    largest[i] = std::max(k < end ? std::max(even, size(k)) : even, odd);
  });
  poll_interrupt();
  return largest;
}

// The same, and the largest in each column of diag(left) A.
template <class T>
Scaling maxima(const Csr<T>& a, const double* left, const double* right) {
  const std::size_t n = a.rows;
  const int parts = std::min(4, team_size(a.entries()));
  Array<double> in_row(n), in_column(n * parts, 0.0);
  parallel_team(parts, [&](int member, int members) {
    double* const own = in_column.data() + n * member;
    for (std::size_t i = n * member / members; i < n * (member + 1) / members; ++i) {
      const double scale = left[i];
      double largest = 0;
      for (Index k = a.starts[i], end = a.starts[i + 1]; k < end; ++k) {
        const Index j = a.columns[k];
        const double size = magnitude(a.values[k]);
        largest = std::max(largest, size * right[j]);
        own[j] = std::max(own[j], size * scale);
      }
      in_row[i] = largest;
    }
  });
  for (int part = 1; part < parts; ++part) {
    for (std::size_t j = 0; j < n; ++j)
      in_column[j] = std::max(in_column[j], in_column[n * part + j]);
  }
  poll_interrupt();
  return {std::move(in_row), std::move(in_column)};
}

// A scale of zero is a gap: one that is not known yet.
double reciprocal(double size) { return std::isnormal(size) ? 1 / size : 0; }
bool has_gaps(const Array<double>& scales) {
  return std::find(scales.begin(), scales.end(), 0) != scales.end();
}

template <class T>
Array<double> first_scales(Index size, const T* diagonal, const bool* dual) {
  Array<double> scales(size);
  parallel_for(size, [&](std::size_t i) {
    scales[i] = dual[i] ? 0 : reciprocal(std::sqrt(magnitude(diagonal[i])));
  });
  return scales;
}

template <class T>
void spread(Array<double>& scales, const Array<double>& largest, const T* diagonal) {
  parallel_for(scales.size(), [&](std::size_t i) {
    if (scales[i] != 0 || largest[i] == 0) return;
    scales[i] = reciprocal(std::max(largest[i], std::sqrt(magnitude(diagonal[i]))));
  });
}

void fill_gaps(Array<double>& scales, const Array<double>& largest) {
  for (std::size_t i = 0; i < scales.size(); ++i) {
    if (scales[i] == 0) scales[i] = largest[i] > 0 ? 1 / std::sqrt(largest[i]) : 1;
  }
}

// One step of Ruiz (2001). Returns whether the scales were good enough, in which case they stay.
bool improve(Array<double>& scales, const Array<double>& largest) {
  const auto size = [&](std::size_t i) {
    return std::isnormal(scales[i] * largest[i]) ? scales[i] * largest[i] : 1;
  };
  std::size_t good = 0;
  while (good < scales.size() && size(good) > 0.25 && size(good) < 4) ++good;
  if (good == scales.size()) return true;
  parallel_for(scales.size(), [&](std::size_t i) { scales[i] /= std::sqrt(size(i)); });
  return false;
}

void round_to_powers_of_two(Array<double>& scales) {
  parallel_for(
      scales.size(),
      [&](std::size_t i) {
        int exponent;
        std::frexp(scales[i] * std::sqrt(0.5), &exponent);
        scales[i] = std::ldexp(1.0, exponent);
      },
      8);
}

}  // namespace

template <class T>
Array<double> symmetric_scales(const Csr<T>& a, const T* diagonal, const bool* dual) {
  require(a.rows == a.cols, "the matrix must be square");
  Array<double> scales = first_scales(a.rows, diagonal, dual);
  for (int layer = 0; layer < most_layers && has_gaps(scales); ++layer) {
    spread(scales, row_maxima(a, scales.data(), scales.data()), diagonal);
  }
  if (has_gaps(scales)) fill_gaps(scales, row_maxima(a, Array<double>(a.rows, 1.0).data()));
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    if (improve(scales, row_maxima(a, scales.data()))) break;
  }
  round_to_powers_of_two(scales);
  return scales;
}

template <class T>
Scaling general_scales(const Csr<T>& a, const T* diagonal, const bool* dual) {
  require(a.rows == a.cols, "the matrix must be square");
  Array<double> left = first_scales(a.rows, diagonal, dual), right = left.copy();
  for (int layer = 0; layer < most_layers && (has_gaps(left) || has_gaps(right)); ++layer) {
    const Scaling largest = maxima(a, left.data(), right.data());
    spread(left, largest.left, diagonal);
    spread(right, largest.right, diagonal);
  }
  if (has_gaps(left) || has_gaps(right)) {
    const Array<double> ones(a.rows, 1.0);
    const Scaling largest = maxima(a, ones.data(), ones.data());
    fill_gaps(left, largest.left);
    fill_gaps(right, largest.right);
  }
  return equilibrated(a, left.data(), right.data());
}

template <class T>
Scaling equilibrated(const Csr<T>& a, const double* left_start, const double* right_start) {
  require(a.rows == a.cols, "the matrix must be square");
  const Index n = a.rows;
  auto left = Array<double>::copy_of(left_start, n), right = Array<double>::copy_of(right_start, n);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const Scaling largest = maxima(a, left.data(), right.data());
    const bool rows_are_good = improve(left, largest.left);
    if (improve(right, largest.right) && rows_are_good) break;
  }
  round_to_powers_of_two(left);
  round_to_powers_of_two(right);
  return {std::move(left), std::move(right)};
}

#define INSTANTIATE(T)                                                           \
  template Array<double> symmetric_scales(const Csr<T>&, const T*, const bool*); \
  template Scaling general_scales(const Csr<T>&, const T*, const bool*);         \
  template Scaling equilibrated(const Csr<T>&, const double*, const double*);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
