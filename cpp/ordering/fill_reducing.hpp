// The order of elimination for a whole graph.
#pragma once

#include "ordering/dissection.hpp"

namespace fastsaddle::ordering {

// Vertices with far fewer neighbours than those around them come first, and dense ones last. The
// rest are ordered by `method`.
Order fill_reducing_order(const Graph& graph, Method method);

}  // namespace fastsaddle::ordering
