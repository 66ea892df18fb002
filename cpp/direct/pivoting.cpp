// Pivots are sought in a window of columns. A candidate's column is brought up to date only when it
// is tried, the window after a few pivots, and the rest of the front after a window's worth. The
// tests are those of Duff and Reid (1983) for a symmetric matrix, and partial pivoting otherwise.
#include "direct/pivoting.hpp"

namespace fastsaddle::direct {
namespace {

constexpr Index window = 168;
constexpr Index deepest_reduction = 24;

template <class T>
class Eliminator {
 public:
  using Real = RealOf<T>;

  Eliminator(Front<T>& front, const PivotRule& rule, Index* const labels[2],
             InversePivot<T>* pivots, PivotCounts& counts)
      : front_(front),
        context_(front.context),
        rule_(rule),
        labels_(labels),
        pivots_(pivots),
        counts_(counts) {}

  Index run() {
    const Index summed = front_.summed;
    last_ = summed < deepest_update ? summed : window;
    for (Index candidate = 0, done_at_retry = 0; done_ < summed;) {
      if (candidate == last_ && last_ < summed) {
        update_rest();
        last_ = std::min(summed, last_ + window);
      } else if (candidate == last_) {  // those that failed may pass after the pivots since
        if (done_ == done_at_retry) break;
        candidate = done_at_retry = done_;
      }
      const bool moves_on = context_.sides == 1 ? try_symmetric(candidate) : try_general(candidate);
      candidate = std::max(candidate + moves_on, done_);
      if (done_ - in_window_ >= deepest_reduction) update_window();
      if (done_ - in_rest_ >= deepest_update - 1) update_rest();
    }
    update_rest();
    // With every row to choose from, some pivot passes unless the entries are not finite.
    if (done_ < summed && front_.border == 0) throw Breakdown();
    counts_.delayed += summed - done_;
    return done_;
  }

 private:
  // A column that is up to date, with its diagonal entry taken out.
  struct Column {
    T* entries;
    T diagonal;
    Real largest;
  };

  T& at(int side, Index i, Index j) const { return front_.column(side, j)[i]; }
  Index slot() const { return done_ - in_rest_; }
  Index top() const { return front_.aligned(done_); }
  Index length() const { return reals_in<T> * (front_.end - top()); }
  Real largest(const T* entries) const {
    return context_.kernels.largest(length(), as_reals(entries + top()));
  }

  void update_window() {
    front_.update_panel(done_, last_, in_window_, in_window_ - in_rest_, done_ - in_window_);
    in_window_ = done_;
  }

  void update_rest() {
    update_window();
    front_.update_rest(last_, in_rest_, done_ - in_rest_);
    in_rest_ = done_;
    front_.worker.poll();
  }

  // Column j of a side, less the pivots that the window still lacks.
  Column reduced(int side, Index j, Index to_slot) {
    T* const entries = front_.product(side, to_slot);
    const T* source = front_.column(side, j);
    const Index first = top(), depth = done_ - in_window_;
    if (j > done_) {  // its upper part is stored as a row
      std::fill(entries + first, entries + done_, T{});
      for (Index i = done_; i < j; ++i) entries[i] = context_.mirrored(at(1 - side, j, i));
      std::copy(source + j, source + front_.end, entries + j);
      source = entries;
    }
    T weights[deepest_update];
    for (Index k = 0; k < depth; ++k) {
      weights[k] = context_.mirrored(front_.product(1 - side, in_window_ - in_rest_ + k)[j]);
    }
    const T* l = front_.column(side, in_window_) + first;
    if constexpr (is_complex<T>) {
      const Real* columns[deepest_update];
      for (Index k = 0; k < depth; ++k) {
        columns[k] = as_reals(l + std::ptrdiff_t(k) * front_.step);
        weights[k] = -weights[k];
      }
      if (source != entries) std::copy(source + first, source + front_.end, entries + first);
      const kernels::Table& table = kernels::table();
      kernels::by_precision<Real, Real>(table.combine_double, table.combine_single,
                                        table.combine_mixed)[1](
          0, length(), depth, columns, as_reals(weights), 1, as_reals(entries + first));
    } else {
      context_.kernels.reduce(length(), source + first, l, front_.step, weights, depth,
                              entries + first);
    }
    for (Index i = first; i < done_; ++i) entries[i] = T{};
    T diagonal = std::exchange(entries[j], T{});
    if (context_.is_hermitian) diagonal = std::real(diagonal);
    return {entries, diagonal, side == 0 ? largest(entries) : 0};
  }

  bool is_negligible(const Column& column) const {
    return std::max(magnitude(column.diagonal), column.largest) <= rule_.negligible;
  }
  bool passes(T pivot, Real largest) const {
    return magnitude(pivot) >= rule_.threshold * largest && magnitude(pivot) > 0;
  }

  // The row of the window with the largest entry, or -1 if all are zero.
  Index heaviest_row(const Column& column) const {
    Index row = -1;
    Real most = 0;
    for (Index i = done_; i < last_; ++i) {
      if (magnitude(column.entries[i]) > most) most = magnitude(column.entries[row = i]);
    }
    return row;
  }

  // These return whether the candidate's place is dealt with.
  bool try_symmetric(Index j) {
    Column own = reduced(0, j, slot());
    if (is_negligible(own) || passes(own.diagonal, own.largest)) {
      take_single(j, own);
      return true;
    }
    const Index partner = heaviest_row(own);
    if (partner < 0) return true;
    Column other = reduced(0, partner, slot() + 1);
    if (take_pair(j, own, partner, other)) return true;
    if (!passes(other.diagonal, other.largest)) return true;
    std::copy(other.entries + top(), other.entries + front_.end, own.entries + top());
    take_single(partner, {own.entries, other.diagonal, other.largest});
    return false;
  }

  bool try_general(Index j) {
    Column own = reduced(0, j, slot());
    Index row = j;
    // A zero column must wait for a zero row, or its pivot would use up an equation that is needed.
    if (is_negligible(own) && largest(reduced(1, j, slot()).entries) > rule_.negligible)
      return true;
    if (!is_negligible(own) && !passes(own.diagonal, own.largest)) {
      row = heaviest_row(own);
      if (row < 0 || !passes(own.entries[row], own.largest)) return true;
      own.entries[j] = own.diagonal;
      own.diagonal = std::exchange(own.entries[row], T{});
    }
    exchange(done_, j, 1);
    row = row == j ? done_ : row == done_ ? j : row;
    if (row != done_) exchange_rows(row);
    const T inverse = record_single(own);
    scale(reduced(1, done_, slot()).entries, inverse, front_.column(1, done_));
    scale(own.entries, inverse, front_.column(0, done_));
    ++done_;
    return true;
  }

  void take_single(Index j, const Column& column) {
    exchange(done_, j, 1);
    scale(column.entries, record_single(column), front_.column(0, done_));
    ++done_;
  }

  // Returns the pivot's inverse.
  T record_single(const Column& column) {
    T pivot = column.diagonal;
    if (!is_finite(pivot) || !std::isfinite(column.largest)) throw Breakdown();
    if (is_negligible(column)) {
      // This fixes the unknown, as a consistent right-hand side allows, and magnifies nothing.
      pivot = 1;
      ++counts_.zero, ++counts_.small;
    } else {
      count(std::real(pivot), magnitude(pivot));
    }
    pivots_[done_] = {T(1) / pivot, T{}};
    return pivots_[done_].diagonal;
  }

  void count(double sign, double size) {
    ++(sign > 0 ? counts_.positive : counts_.negative);
    counts_.small += size < rule_.small;
    counts_.least = std::min(counts_.least, size);
  }

  bool take_pair(Index j, const Column& own, Index partner, const Column& other) {
    using Wide = WideOf<T>;
    const T coupling = std::exchange(own.entries[partner], T{});
    const T mirror = std::exchange(other.entries[j], T{});
    const Wide a = own.diagonal, b = coupling, c = other.diagonal,
               b_above = context_.mirrored(coupling);
    const Wide determinant = a * c - b * b_above;
    const double size = std::abs(determinant), off = std::abs(b);
    const double own_rest = largest(own.entries), other_rest = largest(other.entries);
    const double growth = std::max(std::abs(c) * own_rest + off * other_rest,
                                   off * own_rest + std::abs(a) * other_rest);
    // Cancellation in the determinant would spoil the inverse, but then `other` is a good pivot.
    if (!(size >= rule_.threshold * growth && size >= 0.5 * off * off)) {
      other.entries[j] = mirror;
      return false;
    }
    if (!std::isfinite(size)) throw Breakdown();
    exchange(done_, j, 2);
    exchange(done_ + 1, partner == done_ ? j : partner, 2);
    const T first = T(c / determinant), below = T(-b / determinant), second = T(a / determinant);
    const T above = context_.mirrored(below);
    T *const l0 = front_.column(0, done_), *const l1 = front_.column(0, done_ + 1);
    for (Index i = top(), end = front_.end; i < end; ++i) {
      const T x = own.entries[i], y = other.entries[i];
      l0[i] = x * first + y * below;
      l1[i] = x * above + y * second;
    }
    pivots_[done_] = {first, below};
    pivots_[done_ + 1] = {second, T{}};
    const double larger = std::max({std::abs(a), off, std::abs(c)}), trace = std::real(a + c);
    const double sign = trace < 0 ? -1 : 1;
    count(sign, larger);
    count(sign * std::real(determinant), size / larger);
    ++counts_.pairs;
    done_ += 2;
    return true;
  }

  void scale(const T* entries, T factor, T* to) const {
    if constexpr (is_complex<T>) {
      for (Index i = top(), end = front_.end; i < end; ++i) to[i] = entries[i] * factor;
    } else {
      context_.kernels.scale(length(), entries + top(), factor, to + top());
    }
  }

  // Exchanges two rows in a side's factor, and in its products with those of `fresh` new columns.
  void exchange_factor_rows(int side, Index p, Index q, Index fresh) {
    for (Index k = 0; k < done_; ++k) std::swap(at(side, p, k), at(side, q, k));
    for (Index s = in_window_ - in_rest_; s < slot() + fresh; ++s) {
      std::swap(front_.product(side, s)[p], front_.product(side, s)[q]);
    }
    std::swap(labels_[side][p], labels_[side][q]);
  }

  // Exchanges both the rows and the columns p and q of the window, where p is not the later.
  void exchange(Index p, Index q, Index fresh) {
    if (p == q) return;
    const auto swap_across = [&](T& x, T& y) {
      x = context_.mirrored(std::exchange(y, context_.mirrored(x)));
    };
    for (int side = 0; side < context_.sides; ++side) {
      exchange_factor_rows(side, p, q, side == 0 ? fresh : 0);
      for (Index k = done_; k < p; ++k) std::swap(at(side, p, k), at(side, q, k));
      for (Index i = p + 1; i < q; ++i) swap_across(at(side, i, p), at(1 - side, q, i));
      T* const first = front_.column(side, p);
      std::swap_ranges(first + q + 1, first + front_.size, front_.column(side, q) + q + 1);
    }
    std::swap(at(0, p, p), at(0, q, q));
    swap_across(at(0, q, p), at(1, q, p));
  }

  // Exchanges the next pivot's row with row q, in a matrix with two sides.
  void exchange_rows(Index q) {
    const Index p = done_;
    exchange_factor_rows(0, p, q, 1);
    std::swap(at(0, p, p), at(0, q, p));
    for (Index j = p + 1; j <= q; ++j) std::swap(at(1, j, p), at(0, q, j));
    T* const first = front_.column(1, p);
    std::swap_ranges(first + q + 1, first + front_.size, front_.column(1, q) + q + 1);
  }

  Front<T>& front_;
  const FrontContext<T>& context_;
  const PivotRule rule_;
  Index* const* labels_;
  InversePivot<T>* pivots_;
  PivotCounts& counts_;
  Index done_ = 0, last_ = 0;          // the window's columns lie between these
  Index in_window_ = 0, in_rest_ = 0;  // the pivots that each part has been updated with
};

}  // namespace

void PivotCounts::add(const PivotCounts& other) {
  positive += other.positive, negative += other.negative, zero += other.zero;
  small += other.small, pairs += other.pairs, delayed += other.delayed;
  least = std::min(least, other.least);
}

template <class T>
Index eliminate(Front<T>& front, const PivotRule& rule, Index* const labels[2],
                InversePivot<T>* pivots, PivotCounts& counts) {
  return Eliminator<T>(front, rule, labels, pivots, counts).run();
}

#define INSTANTIATE(T)                                                                     \
  template Index eliminate(Front<T>&, const PivotRule&, Index* const[2], InversePivot<T>*, \
                           PivotCounts&);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
