// Matching the nodes of uncoupled, identical components, whatever their order.
#pragma once

#include <optional>

#include "sparse/csr.hpp"

namespace fastsaddle {

struct IdenticalComponents {
  int copies;
  Array<Index> order;  // the primal unknowns node by node, then the dual ones; both breadth first
};

// A guess that the primal block of k is two or three copies of one block. `cut_blocks` proves it.
template <class T>
std::optional<IdenticalComponents> match_identical(const Csr<T>& k, const T* diagonal,
                                                   const bool* dual);

}  // namespace fastsaddle
