// What an ordering would find in a square pattern, for a small share of its cost.
#pragma once

#include "core/scalar.hpp"

namespace fastsaddle::ordering {

// The edges that are left after compression by nodes, from a sample of the rows.
double edge_estimate(Index order, const Index* starts, const Index* columns);

// The unknowns in the level that halves a breadth-first search of the largest connected part, from
// a far end and without dense rows. It gives up, with a figure above `limit`, once levels are far
// wider than that.
Index separator_estimate(Index order, const Index* starts, const Index* columns, Index limit);

}  // namespace fastsaddle::ordering
