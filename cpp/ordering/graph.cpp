#include "ordering/graph.hpp"

#include <functional>

#include "core/hash.hpp"

namespace fastsaddle::ordering {
namespace {

// An edge that is listed at both ends cancels in this sum of hashes.
bool is_symmetric(const Graph& graph) {
  const auto imbalance = [&](std::size_t first, std::size_t last) {
    std::uint64_t sum = 0;
    for (Index v = Index(first); v < Index(last); ++v) {
      for (const Index u : graph.neighbours(v)) {
        const std::uint64_t hash = scrambled(std::uint64_t(std::min(u, v)) << 32 | std::max(u, v));
        sum += u < v ? hash : 0 - hash;
      }
    }
    return sum;
  };
  return parallel_reduce(graph.size, std::uint64_t{0}, imbalance, std::plus<>()) == 0;
}

}  // namespace

Graph symmetrized(Graph graph) {
  if (is_symmetric(graph)) return graph;
  Graph reversed{
      graph.size, Array<Offset>(std::size_t(graph.size) + 2, 0), Array<Index>(graph.edges()), {}};
  for (Offset k = 0; k < graph.edges(); ++k) ++reversed.starts[graph.adjacent[k] + 2];
  for (Index v = 0; v < graph.size; ++v) reversed.starts[v + 2] += reversed.starts[v + 1];
  for (Index v = 0; v < graph.size; ++v) {
    for (const Index u : graph.neighbours(v)) reversed.adjacent[reversed.starts[u + 1]++] = v;
  }
  return build_graph(graph.weights.share(), [&](Index v, auto add) {
    for (const Index u : graph.neighbours(v)) add(u);
    for (const Index u : reversed.neighbours(v)) add(u);
  });
}

Classes::Classes(const Index* labels, Index count, Index classes)
    : starts(std::size_t(classes) + 2, 0) {
  for (Index i = 0; i < count; ++i) starts[labels[i] + 2] += labels[i] >= 0;
  for (Index c = 0; c < classes; ++c) starts[c + 2] += starts[c + 1];
  items = Array<Index>(starts[classes + 1]);
  for (Index i = 0; i < count; ++i) {
    if (labels[i] >= 0) items[starts[labels[i] + 1]++] = i;
  }
}

}  // namespace fastsaddle::ordering
