// Multilevel vertex separators (Karypis and Kumar 1998; Hendrickson and Rothberg 1998).
#pragma once

#include "core/crew.hpp"
#include "ordering/bisection.hpp"

namespace fastsaddle::ordering {

// A small separator that halves a graph roughly. Different seeds give different ones.
Bisection find_separator(const Graph& graph, std::uint64_t seed, Worker& worker);

}  // namespace fastsaddle::ordering
