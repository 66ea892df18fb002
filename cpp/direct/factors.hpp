// The factors L D Lᵀ, L D Lᴴ or L D U of a scaled and permuted matrix, and solves with them.
#pragma once

#include <optional>

#include "direct/pivoting.hpp"

namespace fastsaddle::direct {

// What one front leaves. Side 0 is L, and side 1 is Uᵀ, or L again for a symmetric matrix.
template <class T>
struct Panel {
  Index pivots = 0, size = 0;
  Index first_step = 0;
  T* columns[2] = {};  // below the diagonal, end to end
  // For each row. While factorising it is the position in the analysis. In the end it is the
  // unknown for a pivot's row, and for a later row the place in a solve's working vector.
  Index* labels[2] = {};
  InversePivot<T>* inverse_pivots = nullptr;
};

// A task of a solve writes only to its own steps and its own slots, which stand for the later rows
// that it touches. So the sums are formed in one order on any number of threads.
struct Slots {
  Offset first = 0;
  std::vector<Index> links;  // for each slot, the place that the parent task has for that row
};

template <class T>
struct Factors {
  std::shared_ptr<const Analysis> analysis;
  Scaling scaling;
  Symmetry symmetry;
  Array<Panel<T>> panels;
  std::vector<Array<char>> memory;
  std::vector<Slots> slots[2];  // for each side and task
  Offset working_size = 0;
  Index widest = 0;
  PivotCounts counts;
  double entries = 0, flops = 0;  // of one side

  int sides() const { return symmetry == Symmetry::none ? 2 : 1; }
  std::size_t bytes() const;
};

struct Limits {
  double bytes;               // for the factors and the fronts
  std::int64_t small_pivots;  // beyond which this precision is given up
};

// Delayed pivots took the factors past their limit.
struct OutOfRoom : std::bad_alloc {
  const char* what() const noexcept override {
    return "delayed pivots make the factors outgrow the memory that is available";
  }
};

// Null if there are too many small pivots, or if an entry overflows. The analysis must cover A.
template <class T>
std::shared_ptr<Factors<T>> factorize(const Csr<WideOf<T>>& a,
                                      std::shared_ptr<const Analysis> analysis, Scaling scaling,
                                      Symmetry symmetry, const PivotRule& rule,
                                      const Limits& limits);

enum class Transposition { none, transpose, adjoint };

// Vector v of `count` has its entry i at i * entry_step + v * vector_step.
struct Strides {
  Index count;
  std::size_t entry_step, vector_step;
};

// x = A⁻¹ b, or the same with the transpose or the adjoint. X has either precision. The vectors
// share one pass over the factors.
template <class T, class X>
void substitute(const Factors<T>& factors, Transposition transposition, Strides strides, const X* b,
                X* x);

// The same as an operator on `copies` interleaved vectors.
template <class T, class X>
OperatorPtr<X> inverse_operator(std::shared_ptr<const Factors<T>> factors,
                                Transposition transposition, Index copies);

}  // namespace fastsaddle::direct
