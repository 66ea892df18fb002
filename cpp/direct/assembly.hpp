// Adds the entries of the matrix, and the contributions of its children, to a front.
#pragma once

#include "direct/front.hpp"

namespace fastsaddle::direct {

// The scaled matrix, read in place: column j of a side is row j of `columns[side]`, conjugated if
// that says so.
template <class T>
struct Source {
  Source(const Csr<WideOf<T>>& a, const Scaling& scaling, Symmetry symmetry);

  struct Side {
    Csr<WideOf<T>> columns;
    const double *own_scales, *other_scales;
    bool conjugates;
  };
  Side sides[2];
};

// One for each worker. The rows of a front are its own pivots, those that its children delayed, and
// its border.
template <class T>
class Assembler {
 public:
  Assembler(const Analysis& analysis, const Source<T>& source)
      : analysis_(analysis), source_(source), rows_(analysis.size) {}

  // Before the elimination.
  void fill_panel(Front<T>& front, Index number, const Contribution<T>* contributions);
  // After it, since its first update overwrites the contribution.
  void add_to_contribution(Front<T>& front, Index number, const Contribution<T>* contributions);

 private:
  void add_entries(Front<T>& front, Index number);
  void add_delayed(Front<T>& front, Index child, const Contribution<T>& from, Index first);
  void extend_add(Front<T>& front, Index child, const Contribution<T>& from, bool to_panel);

  const Analysis& analysis_;
  const Source<T>& source_;
  Array<Index> rows_;  // of each position, in the present front
  Scratch<kernels::Stretch> stretches_;
  Scratch<Index> targets_;
};

}  // namespace fastsaddle::direct
