#include "ordering/fill_reducing.hpp"

namespace fastsaddle::ordering {
namespace {

// Bubbles, slack variables and residuals have neighbours of at least this many times their degree.
// Minimum fill would take them first too, but would read each neighbour's long list every time.
constexpr double sparse_ratio = 1.5;
// With fewer of them than this share, a second graph costs more than it saves.
constexpr double least_sparse_share = 0.1;

enum Rank : std::uint8_t { sparse, ordinary, dense };

Array<Rank> ranks(const Graph& graph) {
  const double most = dense_degree(graph.size, graph.edges());
  Array<Index> degrees(graph.size);
  parallel_rows(graph.size, [&](std::size_t v) {
    Index degree = graph.weights[v];
    for (const Index u : graph.neighbours(Index(v))) degree += graph.weights[u];
    degrees[v] = degree;
  });
  Array<Rank> result(graph.size);
  parallel_rows(graph.size, [&](std::size_t v) {
    const Span<Index> around = graph.neighbours(Index(v));
    const bool is_sparse = std::all_of(around.begin(), around.end(), [&](Index u) {
      return degrees[u] >= sparse_ratio * degrees[v];
    });
    result[v] = graph.degree(Index(v)) > most ? dense : is_sparse ? sparse : ordinary;
  });
  if (std::count(result.begin(), result.end(), sparse) < least_sparse_share * graph.size) {
    std::replace(result.begin(), result.end(), sparse, ordinary);
  }
  return result;
}

}  // namespace

Order fill_reducing_order(const Graph& graph, Method method) {
  if (graph.size == 0) return {};
  const Array<Rank> rank = ranks(graph);
  std::vector<Index> kept;
  Array<Index> places(graph.size);
  for (Index v = 0; v < graph.size; ++v) {
    places[v] = rank[v] == ordinary ? Index(kept.size()) : -1;
    if (rank[v] == ordinary) kept.push_back(v);
  }
  if (Index(kept.size()) == graph.size) return dissect(graph, method);

  // No two sparse vertices are adjacent, so each leaves a clique of its neighbours and no more.
  Array<Index> weights(kept.size());
  for (std::size_t i = 0; i < kept.size(); ++i) weights[i] = graph.weights[kept[i]];
  const Graph rest = build_graph(std::move(weights), [&](Index i, auto add) {
    for (const Index u : graph.neighbours(kept[i])) {
      add(places[u]);
      if (rank[u] != sparse) continue;
      for (const Index w : graph.neighbours(u)) add(places[w]);
    }
  });
  const Order inner = dissect(rest, method);
  Order order{Array<Index>(graph.size), inner.is_dissected};
  Index* next = order.vertices.data();
  const auto append = [&](Rank wanted) {
    for (Index v = 0; v < graph.size; ++v) {
      if (rank[v] == wanted) *next++ = v;
    }
  };
  append(sparse);
  for (const Index i : inner.vertices) *next++ = kept[i];
  append(dense);
  return order;
}

}  // namespace fastsaddle::ordering
