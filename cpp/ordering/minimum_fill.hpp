// Approximate minimum mean fill (Rothberg and Eisenstat 1998), on a quotient graph with the degree
// bounds of Amestoy, Davis and Duff (1996).
#pragma once

#include "core/crew.hpp"
#include "ordering/graph.hpp"

namespace fastsaddle::ordering {

// The operations that eliminate `pivots` unknowns from a symmetric front with `border` more rows.
inline double front_flops(double pivots, double border) {
  return pivots * (pivots * pivots / 3 + border * (pivots + border));
}

struct Elimination {
  Array<Index> order;
  double flops = 0;
};

// Orders the first `count` vertices. The others are a halo: they count in the fill, and stay.
Elimination minimum_fill(const Graph& graph, Index count, Worker& worker);

}  // namespace fastsaddle::ordering
