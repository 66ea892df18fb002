#include "direct/front.hpp"

#include <cstring>

#include "core/denormals.hpp"

namespace fastsaddle::direct {
namespace {

using kernels::Operand;
using kernels::strip_columns;

// A block of A with this many bytes in each column stays in the second-level cache.
constexpr Index block_bytes = 768;
// Below this many multiplications, a product is not worth packing or sharing.
constexpr double least_packed_work = 1e6;

// A complex product is a real one of twice the depth, on interleaved rows (Van Zee 2020): A gives
// each column and i times that column, and B gives the real and the imaginary part.
template <class T>
void pack_tiles(const kernels::Dense<RealOf<T>>& dense, const T* from, std::ptrdiff_t step,
                Index rows, Index depth, RealOf<T>* to) {
  if constexpr (is_complex<T>) {
    const Index tile = dense.tile_rows / 2;
    for (Index first = 0; first < rows; first += tile) {
      for (Index k = 0; k < depth; ++k, to += 4 * tile) {
        const RealOf<T>* entries = as_reals(from + k * step + first);
        for (Index i = 0; i < 2 * tile; i += 2) {
          to[i] = to[2 * tile + i + 1] = entries[i];
          to[2 * tile + i] = -(to[i + 1] = entries[i + 1]);
        }
      }
    }
  } else {
    dense.pack_tiles(from, step, rows, depth, to);
  }
}

template <class T>
void pack_strips(const FrontContext<T>& context, const T* from, std::ptrdiff_t step, Index rows,
                 Index depth, RealOf<T>* to) {
  if constexpr (is_complex<T>) {
    for (Index first = 0; first < rows; first += strip_columns) {
      for (Index k = 0; k < depth; ++k, to += 2 * strip_columns) {
        for (Index j = 0; j < strip_columns; ++j) {
          const T entry = context.mirrored(from[k * step + first + j]);
          to[j] = entry.real();
          to[strip_columns + j] = entry.imag();
        }
      }
    }
  } else {
    context.kernels.pack_strips(from, step, rows, depth, to);
  }
}

// Odd in cache lines, so that the columns of a tile fall in different sets of the cache.
template <class T>
Index column_step(Index rows) {
  constexpr Index line = 64 / sizeof(T);
  return (round_up(rows, line) / line | 1) * line;
}

}  // namespace

// Columns to update, whose pointers lead to row `origin` of the front.
template <class T>
struct Front<T>::Target {
  RealOf<T>* const* columns[2];
  Index first, count, origin;
  bool overwrites;
};

template <class T>
Front<T>::Front(FrontContext<T>& context, Worker& worker, Index summed, Index border)
    : context(context),
      worker(worker),
      summed(summed),
      border(border),
      size(summed + border),
      end(summed + round_up(border, context.lanes)),
      lead_(round_up(summed, context.lanes) - summed),
      step(column_step<T>(lead_ + end)) {
  FrontScratch<T>& scratch = context.scratch[worker.index()];
  // Packing reads whole blocks, which may reach past the last column's end.
  const std::size_t slack = context.kernels.tile_rows + strip_columns;
  const std::size_t panel = std::size_t(summed) * step;
  const std::size_t products = std::size_t(std::min(summed, deepest_update) + 1) * step;
  panel_[0] = scratch.panel.take(context.sides * panel + slack) + lead_;
  products_[0] = scratch.products.take(context.sides * products + slack) + lead_;
  panel_[1] = panel_[0] + (context.sides - 1) * panel;
  products_[1] = products_[0] + (context.sides - 1) * products;
  over_columns(0, summed, size, [&](Index first, Index last) {
    for (int side = 0; side < context.sides; ++side) {
      std::memset(as_reals(column(side, first) - lead_), 0, sizeof(T) * step * (last - first));
    }
  });
  if (border > 0) allocate_contribution();
}

template <class T>
void Front<T>::allocate_contribution() {
  const Index rows = end - summed;
  const auto top = [&](Index strip) { return strip & -context.lanes; };
  std::size_t entries = 0;
  for (Index j = 0; j < border; j += strip_columns) {
    entries += std::size_t(std::min<Index>(strip_columns, border - j)) * (rows - top(j));
  }
  const std::size_t pointers = (context.sides * border * sizeof(T*) + 63) / 64 * 64;
  contribution.memory =
      allocate(pointers + context.sides * entries * sizeof(T) + kernels::overrun_bytes);
  T** pointer = static_cast<T**>(contribution.memory.get());
  T* next = reinterpret_cast<T*>(static_cast<char*>(contribution.memory.get()) + pointers);
  for (int side = 0; side < context.sides; ++side) {
    contribution.columns[side] = pointer;
    for (Index strip = 0; strip < border; strip += strip_columns) {
      for (Index j = strip; j < std::min(border, strip + strip_columns); ++j) {
        *pointer++ = next - top(strip);
        next += rows - top(strip);
      }
    }
  }
}

template <class T>
void Front<T>::update_panel(Index first, Index last, Index pivot, Index slot, Index depth) {
  if (first == last || depth == 0) return;
  auto& columns = context.scratch[worker.index()].columns;
  columns.clear();
  for (int side = 0; side < context.sides; ++side) {
    for (Index j = first; j < last; ++j) columns.push_back(as_reals(column(side, j) - lead_));
  }
  const Target target{
      {columns.data(), columns.data() + (last - first)}, first, last - first, -lead_, false};
  update(target, pivot, slot, depth);
}

template <class T>
void Front<T>::update_rest(Index first, Index pivot, Index depth) {
  update_panel(first, summed, pivot, 0, depth);
  if (border == 0 || (depth == 0 && is_updated_)) return;
  const auto reals = [&](int side) {
    return reinterpret_cast<RealOf<T>* const*>(contribution.columns[side]);
  };
  const Target target{{reals(0), reals(1)}, summed, border, summed, !is_updated_};
  update(target, pivot, 0, depth);
  is_updated_ = true;
}

template <class T>
void Front<T>::update(const Target& target, Index pivot, Index slot, Index depth) {
  using Real = RealOf<T>;
  constexpr Index parts = reals_in<T>;
  const kernels::Dense<Real>& dense = context.kernels;
  const Index top = aligned(target.first), real_depth = parts * depth;
  const auto multiply = [&](int side, Operand<Real> a, Operand<Real> b, Index first, Index last) {
    dense.update({a, b, target.columns[side], target.count, real_depth,
                  parts * (first - target.origin), parts * (last - target.origin),
                  parts * (target.first - target.origin), parts, target.overwrites});
  };
  const bool is_small = double(end - top) * target.count * depth < least_packed_work;
  for (int side = 0; side < context.sides; ++side) {
    const T *l = column(side, pivot), *w = product(1 - side, slot) + target.first;
    if (is_small && !is_complex<T>) {
      multiply(side, {as_reals(l + top), dense.tile_rows, step}, {as_reals(w), strip_columns, step},
               top, end);
      continue;
    }
    const Index strips = (target.count + strip_columns - 1) / strip_columns;
    const std::ptrdiff_t strip_size = strip_columns * real_depth;
    Real* const b = context.scratch[worker.index()].packed_b.take(strips * strip_size);
    over_columns(0, strips, Index(strip_size), [&](Index first, Index last) {
      pack_strips(context, w + first * strip_columns, step, (last - first) * strip_columns, depth,
                  b + first * strip_size);
    });
    // The lowest blocks are the widest, and go first.
    constexpr Index height = block_bytes / sizeof(T) / parts;
    const Index blocks = (end - top + height - 1) / height;
    const auto multiply_block = [&](std::size_t i, Worker& own) {
      const FlushDenormals flush;
      const Index first = top + (blocks - 1 - Index(i)) * height,
                  last = std::min(end, first + height);
      const std::ptrdiff_t tile_size = dense.tile_rows * real_depth;
      Real* const a = context.scratch[own.index()].packed_a.take(
          std::size_t(parts * height + dense.tile_rows) * real_depth);
      pack_tiles(dense, l + first, step, last - first, depth, a);
      multiply(side, {a, tile_size, dense.tile_rows}, {b, strip_size, strip_columns}, first, last);
    };
    if (is_small) {
      for (Index i = 0; i < blocks; ++i) multiply_block(i, worker);
    } else {
      worker.share(blocks, multiply_block);
    }
  }
}

#define INSTANTIATE(T) template class Front<T>;
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
