// A frontal matrix, and the products that update it.
//
// A front keeps a lower triangle for each side. The first is the matrix's own. The second, which
// only a matrix without symmetry has, is that of its transpose, and its diagonal is unused. Entries
// above a diagonal hold anything, and rows below the last hold zero, so kernels need no masks.
#pragma once

#include <vector>

#include "core/crew.hpp"
#include "direct/analysis.hpp"
#include "direct/symmetry.hpp"
#include "kernels/dispatch.hpp"

namespace fastsaddle::direct {

template <class T>
inline constexpr int reals_in = is_complex<T> ? 2 : 1;

template <class T>
auto* as_reals(T* values) {
  using Real = RealOf<std::remove_const_t<T>>;
  return reinterpret_cast<std::conditional_t<std::is_const_v<T>, const Real, Real>*>(values);
}

inline Index round_down(Index x, Index unit) { return x / unit * unit; }
inline Index round_up(Index x, Index unit) { return (x + unit - 1) / unit * unit; }

// Memory that one worker uses again and again.
template <class T>
class Scratch {
 public:
  T* take(std::size_t size) {
    if (size > memory_.size()) {
      memory_ = {};
      memory_ = Array<T>(size + std::min<std::size_t>(size, 1 << 16));
    }
    return memory_.data();
  }
  // That of one large front would otherwise be held to the end.
  void trim() {
    if (memory_.bytes() > std::size_t{4} << 20) memory_ = {};
  }

 private:
  Array<T> memory_;
};

// The Schur complement that a front leaves for its parent.
template <class T>
struct Contribution {
  // The lower triangle on the border: for each side, a pointer to row 0 of each column.
  T** columns[2] = {};
  std::shared_ptr<void> memory;
  // The columns whose pivots were delayed, with their own rows and then the border's.
  Index delayed = 0;
  Array<T> delayed_columns[2];
};

// What one worker needs for any front.
template <class T>
struct FrontScratch {
  Scratch<T> panel, products;
  Scratch<RealOf<T>> packed_a, packed_b;
  std::vector<RealOf<T>*> columns;
};

// What is the same for all fronts of one factorisation.
template <class T>
struct FrontContext {
  FrontContext(Symmetry symmetry, int threads)
      : sides(symmetry == Symmetry::none ? 2 : 1),
        is_hermitian(symmetry == Symmetry::hermitian),
        scratch(threads) {}

  // The entry across the diagonal, in a matrix with one side.
  T mirrored(T entry) const { return is_hermitian ? conjugate(entry) : entry; }

  const kernels::Dense<RealOf<T>>& kernels = kernels::dense<RealOf<T>>();
  const Index lanes = kernels.lanes / reals_in<T>;
  const int sides;
  const bool is_hermitian;
  std::vector<FrontScratch<T>> scratch;
};

// The most pivots that one product applies.
inline constexpr Index deepest_update = 192;

// Its first `summed` rows and columns are fully summed, and may be eliminated. Those columns form
// the panel, and the rest the contribution.
template <class T>
class Front {
 public:
  // The panel is zero. The contribution is undefined until the first update of the rest.
  Front(FrontContext<T>& context, Worker& worker, Index summed, Index border);

  // Indexed by row. Rows from `aligned(0)` to `end` may be touched.
  T* column(int side, Index j) const { return panel_[side] + std::ptrdiff_t(j) * step; }
  // Room for a column of L D, indexed likewise.
  T* product(int side, Index slot) const { return products_[side] + std::ptrdiff_t(slot) * step; }
  // The first row of the vector that holds this one.
  Index aligned(Index row) const { return ((row + lead_) & -context.lanes) - lead_; }

  // Takes `depth` pivots from `pivot` on, whose products begin in `slot`, off the panel's columns
  // from `first` to `last`.
  void update_panel(Index first, Index last, Index pivot, Index slot, Index depth);
  // The same for all columns from `first` on, those of the contribution included.
  void update_rest(Index first, Index pivot, Index depth);

  // body(first, last) over a range of columns, shared with idle workers if that pays.
  template <class Body>
  void over_columns(Index first, Index last, Index length, Body body) {
    const Index width = std::max<Index>(1, (1 << 16) / std::max<Index>(length, 1));
    if (last - first <= 2 * width) return body(first, last);
    worker.share((last - first + width - 1) / width, [&](std::size_t i, Worker&) {
      body(first + Index(i) * width, std::min(last, first + Index(i + 1) * width));
    });
  }

  FrontContext<T>& context;
  Worker& worker;
  const Index summed, border, size, end;
  Contribution<T> contribution;

 private:
  struct Target;
  void allocate_contribution();
  void update(const Target& target, Index pivot, Index slot, Index depth);

  const Index lead_;  // rows of padding above, which align the first row of the border
  T *panel_[2], *products_[2];
  bool is_updated_ = false;

 public:
  const Index step;
};

}  // namespace fastsaddle::direct
