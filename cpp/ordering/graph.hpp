// The undirected graphs that fill-reducing orderings work on.
#pragma once

#include <vector>

#include "core/array.hpp"
#include "core/scalar.hpp"

namespace fastsaddle::ordering {

using Offset = std::int64_t;

template <class T>
struct Span {
  const T *first, *last;
  const T* begin() const { return first; }
  const T* end() const { return last; }
};

// Each edge is listed at both ends, once, and in no order. A vertex stands for `weights` unknowns.
struct Graph {
  Index size = 0;
  Array<Offset> starts;
  Array<Index> adjacent, weights;

  Offset edges() const { return starts[size]; }
  Index degree(Index v) const { return Index(starts[v + 1] - starts[v]); }
  Span<Index> neighbours(Index v) const {
    return {adjacent.data() + starts[v], adjacent.data() + starts[v + 1]};
  }
  Graph share() const { return {size, starts.share(), adjacent.share(), weights.share()}; }
};

// A vertex with more neighbours than this joins everything, and is best eliminated last.
inline double dense_degree(Index vertices, Offset edges) {
  return 10 * std::max(std::sqrt(vertices), double(edges) / std::max(vertices, 1));
}

// Calls list(v, add) for each vertex, on threads, and that calls add(u) for its neighbours.
// Repeats, v itself and a u of -1 are passed over.
template <class List>
Graph build_graph(Array<Index> weights, List list) {
  constexpr std::size_t chunk = 1024;
  const Index size = Index(weights.size());
  Graph graph{size, Array<Offset>(std::size_t(size) + 1), {}, std::move(weights)};
  std::vector<Array<Index>> pieces((size + chunk - 1) / chunk);
  parallel_chunks(size, chunk, [&](int) {
    return [&, seen = Array<Index>(std::size_t(size) + 1, -1), found = std::vector<Index>()](
               std::size_t first, std::size_t last) mutable {
      Index* const seen_by = seen.data() + 1;
      std::size_t count = 0;
      for (Index v = Index(first); v < Index(last); ++v) {
        if (found.size() <= count + size) found.resize(2 * count + size + 1);
        Index *const begin = found.data() + count, *end = begin;
        seen_by[-1] = seen_by[v] = v;
        list(v, [&end, seen_by, v](Index u) {
          *end = u;
          end += seen_by[u] != v;
          seen_by[u] = v;
        });
        count += graph.starts[v + 1] = end - begin;
      }
      pieces[first / chunk] = Array<Index>::copy_of(found.data(), count);
    };
  });
  graph.starts[0] = 0;
  for (Index v = 0; v < size; ++v) graph.starts[v + 1] += graph.starts[v];
  graph.adjacent = Array<Index>(graph.edges());
  parallel_for(
      pieces.size(),
      [&](std::size_t p) {
        std::copy(pieces[p].begin(), pieces[p].end(), &graph.adjacent[graph.starts[p * chunk]]);
      },
      chunk);
  return graph;
}

// The same graph with each edge at both ends, where some were listed at one only.
Graph symmetrized(Graph graph);

// The items of each class, ascending: those of class c are items[starts[c]] to items[starts[c +
// 1]].
struct Classes {
  Classes() = default;
  // Items labelled -1 are in no class.
  Classes(const Index* labels, Index items, Index classes);
  Index size(Index c) const { return starts[c + 1] - starts[c]; }
  Span<Index> operator[](Index c) const {
    return {items.data() + starts[c], items.data() + starts[c + 1]};
  }

  Array<Index> starts, items;
};

}  // namespace fastsaddle::ordering
