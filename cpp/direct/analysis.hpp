// The symbolic stage of the multifrontal factorisation (Duff and Reid 1983): all that follows from
// the pattern of a matrix.
#pragma once

#include <memory>

#include "ordering/dissection.hpp"
#include "sparse/csr.hpp"

namespace fastsaddle::direct {

using ordering::Classes;
using ordering::Offset;
using ordering::Span;

// Groups of fronts that one thread takes in turn. They are the same for any number of threads, and
// each follows those that it waits for.
struct Tasks {
  Index count = 0;
  Classes fronts, children;
  Array<Index> parents;  // -1 for a root
};

// The cost of one triangle of the factors, if no pivot is delayed.
struct Counts {
  double entries = 0, flops = 0;
  double updates = 0;  // the entries that fronts pass to their parents
  double active = 0;   // the most entries held in fronts and updates at once, on one thread
};

// Unknowns are numbered by their position in the order of elimination, and fronts in a postorder.
struct Analysis {
  Index size = 0, fronts = 0;
  Array<Index> order, places;  // the unknown at each position, and the reverse
  Array<Index> firsts;         // the positions of a front's pivots begin here
  Array<Offset> border_starts;
  Array<Index> borders;  // the other rows of each front, ascending
  Classes children;
  Tasks tasks;
  Counts counts;
  bool is_dissected = false;

  Index pivots(Index front) const { return firsts[front + 1] - firsts[front]; }
  Index border_size(Index front) const {
    return Index(border_starts[front + 1] - border_starts[front]);
  }
  const Index* border(Index front) const { return borders.data() + border_starts[front]; }
  std::size_t bytes() const;
};

// The entries below the diagonal in the first `pivots` columns of a front.
inline std::size_t trapezoid(std::size_t pivots, std::size_t rows) {
  return pivots * rows - pivots * (pivots + 1) / 2;
}

// For the pattern of the nonzero entries of A + Aᵀ. The columns of A must ascend.
template <class T>
std::shared_ptr<Analysis> analyse(const Csr<T>& a, ordering::Method method);

// Whether every nonzero entry of A has a place in the fronts.
template <class T>
bool covers(const Analysis& analysis, const Csr<T>& a);

}  // namespace fastsaddle::direct
