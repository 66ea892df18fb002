// The elimination tree of an ordered graph (Liu 1990), and the sizes of the factor's columns
// (Gilbert, Ng and Peyton 1994).
#pragma once

#include "ordering/graph.hpp"

namespace fastsaddle::ordering {

// Each array is indexed by the position in a postorder, which has the fill of the given order.
struct EliminationTree {
  Array<Index> vertices;
  Array<Index> parents;  // -1 for a root
  Array<Index> borders;  // the weight of the later vertices in the column
};

EliminationTree elimination_tree(const Graph& graph, const Array<Index>& order);

// The position of each vertex of a forest in a postorder that keeps the order of siblings. Parents
// must follow their children.
Array<Index> postorder_places(const Array<Index>& parents);

}  // namespace fastsaddle::ordering
