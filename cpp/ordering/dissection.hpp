// Nested dissection (George 1973) as deep as it pays, and minimum fill within the parts.
#pragma once

#include "ordering/graph.hpp"

namespace fastsaddle::ordering {

enum class Method { automatic, minimum_fill, dissection };

struct Order {
  Array<Index> vertices;  // in the order of their elimination
  bool is_dissected = false;
};

// The automatic method takes whichever of the other two it predicts less work for. The result does
// not depend on the number of threads.
Order dissect(const Graph& graph, Method method);

}  // namespace fastsaddle::ordering
