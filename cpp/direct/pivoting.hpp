// The elimination of a front's fully summed part, with threshold pivoting.
#pragma once

#include <limits>
#include <stdexcept>

#include "direct/front.hpp"

namespace fastsaddle::direct {

// All figures are for a matrix whose rows have entries up to about one.
struct PivotRule {
  double threshold;   // the least share of its column's largest entry that a pivot may have
  double negligible;  // a column with no larger entry is taken for zero
  double small;       // pivots below this are counted
};

struct PivotCounts {
  std::int64_t positive = 0, negative = 0;  // eigenvalues of D, for a Hermitian matrix
  std::int64_t zero = 0;                    // negligible columns, whose pivots were replaced
  std::int64_t small = 0;                   // the zero ones included
  std::int64_t pairs = 0, delayed = 0;
  double least = std::numeric_limits<double>::infinity();  // among those not replaced

  void add(const PivotCounts& other);
};

// An entry overflowed.
struct Breakdown : std::overflow_error {
  Breakdown() : std::overflow_error("the factors overflow") {}
};

// One step of D⁻¹. The first step of a 2 × 2 block has the entry below its diagonal.
template <class T>
struct InversePivot {
  T diagonal, below;
};

// Factorises as much of the panel as is stable, and returns the number of pivots. The panel then
// holds unit triangular factors followed by the delayed columns, and the whole front is updated.
// `labels` are those of the rows of each side, and are exchanged with them.
template <class T>
Index eliminate(Front<T>& front, const PivotRule& rule, Index* const labels[2],
                InversePivot<T>* pivots, PivotCounts& counts);

}  // namespace fastsaddle::direct
