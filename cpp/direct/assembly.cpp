#include "direct/assembly.hpp"

#include "core/denormals.hpp"
#include "sparse/ordering.hpp"

namespace fastsaddle::direct {

template <class T>
Source<T>::Source(const Csr<WideOf<T>>& a, const Scaling& scaling, Symmetry symmetry) {
  const double *left = scaling.left.data(), *right = scaling.right.data();
  if (symmetry == Symmetry::none) {
    sides[0] = {adjoint(a), right, left, true};
    sides[1] = {a.share(), left, right, false};
  } else {
    sides[0] = {a.share(), left, right, symmetry == Symmetry::hermitian};
  }
}

template <class T>
void Assembler<T>::fill_panel(Front<T>& front, Index number, const Contribution<T>* contributions) {
  const Index first = analysis_.firsts[number], own = analysis_.pivots(number);
  const Index* border = analysis_.border(number);
  for (Index i = 0; i < own; ++i) rows_[first + i] = i;
  for (Index i = 0; i < front.border; ++i) rows_[border[i]] = front.summed + i;
  add_entries(front, number);
  Index next_delayed = own;
  for (const Index child : analysis_.children[number]) {
    extend_add(front, child, contributions[child], true);
    if (contributions[child].delayed) add_delayed(front, child, contributions[child], next_delayed);
    next_delayed += contributions[child].delayed;
  }
}

template <class T>
void Assembler<T>::add_to_contribution(Front<T>& front, Index number,
                                       const Contribution<T>* contributions) {
  for (const Index child : analysis_.children[number]) {
    extend_add(front, child, contributions[child], false);
  }
}

template <class T>
void Assembler<T>::add_entries(Front<T>& front, Index number) {
  const Index *places = analysis_.places.data(), *rows = rows_.data();
  for (int side = 0; side < front.context.sides; ++side) {
    const auto& [a, own_scales, other_scales, conjugates] = source_.sides[side];
    for (Index at = analysis_.firsts[number]; at < analysis_.firsts[number + 1]; ++at) {
      prefetch_rows_ahead(a, analysis_.order.data(), at, analysis_.size);
      const Index j = analysis_.order[at];
      T* const column = front.column(side, rows[at]);
      // Half of the entries belong to other columns, in no order that a branch could predict.
      Index *const chosen = targets_.take(a.length(j) + 1), count = 0;
      for (Index k = a.starts[j], end = a.starts[j + 1]; k < end; ++k) {
        chosen[count] = k;
        count += (places[a.columns[k]] >= at) & (a.values[k] != WideOf<T>{});
      }
      for (const Index k : Span<Index>{chosen, chosen + count}) {
        const Index i = a.columns[k];
        const T entry = T(a.values[k] * own_scales[j] * other_scales[i]);
        column[rows[places[i]]] = conjugates ? conjugate(entry) : entry;
      }
    }
  }
}

template <class T>
void Assembler<T>::add_delayed(Front<T>& front, Index child, const Contribution<T>& from,
                               Index first) {
  const Index *border = analysis_.border(child), size = from.delayed + analysis_.border_size(child);
  for (int side = 0; side < front.context.sides; ++side) {
    for (Index j = 0; j < from.delayed; ++j) {
      const T* source = from.delayed_columns[side].data() + std::size_t(j) * size;
      T* const column = front.column(side, first + j);
      std::copy(source + j, source + from.delayed, column + first + j);
      for (Index i = from.delayed; i < size; ++i) {
        if (const Index row = rows_[border[i - from.delayed]]; row > first + j) {
          column[row] = source[i];
        } else {
          front.column(1 - side, row)[first + j] = front.context.mirrored(source[i]);
        }
      }
    }
  }
}

template <class T>
void Assembler<T>::extend_add(Front<T>& front, Index child, const Contribution<T>& from,
                              bool to_panel) {
  constexpr Index words = sizeof(T) / 4, per_stretch = 8 / words;
  const Index *border = analysis_.border(child), size = analysis_.border_size(child);
  Index split = 0;
  while (split < size && rows_[border[split]] < front.summed) ++split;
  const Index first = to_panel ? 0 : split, last = to_panel ? split : size;
  if (first == last) return;

  // Both sets of rows ascend, so those that fall in one stretch of a target are consecutive.
  kernels::Stretch* const stretches = stretches_.take(size);
  Index *const stretch_of = targets_.take(size), count = 0;
  for (Index i = first, previous = INT32_MIN, mask = 0, source = 0; i < size; ++i) {
    const Index row = rows_[border[i]] - front.summed, start = row & -per_stretch;
    const bool is_new = start != previous;
    count += is_new;
    source = is_new ? i : source;
    mask = (is_new ? 0 : mask) | ((1 << words) - 1) << (row - start) * words;
    stretches[stretch_of[i] = count - 1] = {source * words, start * words, std::uint32_t(mask)};
    previous = start;
  }
  front.over_columns(first, last, size - first, [&](Index begin, Index end) {
    const FlushDenormals flush;
    for (int side = 0; side < front.context.sides; ++side) {
      for (Index j = begin; j < end; ++j) {
        const Index column = rows_[border[j]];
        T* const target = to_panel ? front.column(side, column) + front.summed
                                   : front.contribution.columns[side][column - front.summed];
        front.context.kernels.extend_add(stretches + stretch_of[j], stretches + count,
                                         as_reals(from.columns[side][j]), as_reals(target));
      }
    }
  });
}

#define INSTANTIATE(T)       \
  template struct Source<T>; \
  template class Assembler<T>;
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
