#include "ordering/elimination_tree.hpp"

#include <utility>

namespace fastsaddle::ordering {
namespace {

// The graph by positions, with each vertex's earlier neighbours ahead of its later ones.
struct Ordered {
  Ordered(const Graph& graph, const Array<Index>& order)
      : adjacent(graph.edges()), starts(std::size_t(graph.size) + 1), middles(graph.size) {
    Array<Index> places(graph.size);
    starts[0] = 0;
    for (Index i = 0; i < graph.size; ++i) {
      places[order[i]] = i;
      starts[i + 1] = starts[i] + graph.degree(order[i]);
    }
    parallel_rows(graph.size, [&](std::size_t i) {
      Offset low = starts[i], high = starts[i + 1] - 1;
      for (const Index u : graph.neighbours(order[i])) {
        const bool is_earlier = (adjacent[low] = adjacent[high] = places[u]) < Index(i);
        low += is_earlier;
        high -= !is_earlier;
      }
      middles[i] = low;
    });
  }
  Span<Index> earlier(Index i) const {
    return {adjacent.data() + starts[i], adjacent.data() + middles[i]};
  }
  Span<Index> later(Index i) const {
    return {adjacent.data() + middles[i], adjacent.data() + starts[i + 1]};
  }

  Array<Index> adjacent;
  Array<Offset> starts, middles;
};

Array<Index> find_parents(const Ordered& graph, Index size) {
  Array<Index> parents(size, -1), ancestors(size, -1);
  for (Index i = 0; i < size; ++i) {
    for (Index j : graph.earlier(i)) {
      for (Index next; (next = ancestors[j]) != i; j = next) {
        ancestors[j] = i;
        if (next >= 0) continue;
        parents[j] = i;
        break;
      }
    }
  }
  return parents;
}

}  // namespace

Array<Index> postorder_places(const Array<Index>& parents) {
  const Index size = Index(parents.size());
  Array<Index> room(size, 1), places(size);
  for (Index i = 0; i < size; ++i) {
    if (parents[i] >= 0) room[parents[i]] += room[i];
  }
  // From the top down, `room` turns from the size of a subtree to the end of its free places.
  for (Index i = size - 1, outside = size; i >= 0; --i) {
    Index& end = parents[i] < 0 ? outside : room[parents[i]];
    places[i] = end - 1;
    end -= room[i];
    room[i] = places[i];
  }
  return places;
}

EliminationTree elimination_tree(const Graph& graph, const Array<Index>& order) {
  const Index size = graph.size;
  const Ordered ordered(graph, order);
  const Array<Index> parents = find_parents(ordered, size), places = postorder_places(parents);
  poll_interrupt();
  EliminationTree tree{Array<Index>(size), Array<Index>(size), Array<Index>(size)};
  struct Row {
    Index last_seen, weight;
  };
  Array<Row> rows(size);
  Array<Index> given(size), sets(size), first_descendant(size);
  for (Index i = 0; i < size; ++i) {
    given[places[i]] = i;
    tree.vertices[places[i]] = order[i];
    tree.parents[places[i]] = parents[i] < 0 ? -1 : places[parents[i]];
    rows[i] = {-1, graph.weights[order[i]]};
    sets[i] = first_descendant[i] = i;
  }

  // A row of the factor is a subtree. Its weight is added at each leaf, and taken off where two
  // leaves' paths meet and at its root, so that sums over subtrees count it once in each column.
  Array<Offset> sums(size, 0);
  for (Index j = 0; j < size; ++j) {
    for (const Index i : ordered.later(given[j])) {
      Row& row = rows[i];
      Index meeting = std::exchange(row.last_seen, j);
      if (meeting >= first_descendant[j]) continue;
      sums[j] += row.weight;
      if (meeting < 0) meeting = places[i];
      while (sets[meeting] != meeting) meeting = sets[meeting] = sets[sets[meeting]];
      sums[meeting] -= row.weight;
    }
    tree.borders[j] = Index(sums[j]);
    if (const Index parent = tree.parents[j]; parent >= 0) {
      sets[j] = parent;
      sums[parent] += sums[j];
      first_descendant[parent] = std::min(first_descendant[parent], first_descendant[j]);
    }
  }
  return tree;
}

}  // namespace fastsaddle::ordering
