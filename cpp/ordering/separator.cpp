#include "ordering/separator.hpp"

#include <numeric>
#include <utility>

#include "core/hash.hpp"

namespace fastsaddle::ordering {
namespace {

constexpr Index coarsest_size = 100;
constexpr double least_shrinkage = 0.9;
constexpr int first_guesses = 3;
constexpr int cheap_share = 30;

// A graph whose edges count those of the finest that they stand for.
struct Level {
  Graph graph;
  Array<float> multiplicities;  // empty on the finest
  Array<Index> coarse_of;       // each vertex of the level before
};

// Joins each vertex that is still free to the free neighbours it is most strongly tied to, and
// returns the number of clusters.
Index cluster(const Level& fine, Index heaviest, std::uint64_t seed, Array<Index>& coarse_of) {
  const Graph& graph = fine.graph;
  const float* ties = fine.multiplicities.empty() ? nullptr : fine.multiplicities.data();
  // The appeal of a free vertex: light ones come first, and chance decides among equals.
  Array<float> appeal(graph.size);
  for (Index v = 0; v < graph.size; ++v) {
    const float chance = float(scrambled(seed + v) >> 48) / 65536;
    appeal[v] = (1 + 0.1f * chance) / float(ties ? graph.weights[v] : graph.degree(v) + 1);
  }
  Index count = 0;
  for (Index v = 0; v < graph.size; ++v) {
    if (appeal[v] == 0) continue;
    appeal[v] = 0;
    Index best = -1;
    float most = 0;
    for (Offset k = graph.starts[v], end = graph.starts[v + 1]; k < end; ++k) {
      const float score = appeal[graph.adjacent[k]] * (ties ? ties[k] : 1);
      best = score > most ? graph.adjacent[k] : best;
      most = std::max(most, score);
    }
    if (best >= 0 && graph.weights[v] + graph.weights[best] <= heaviest) {
      appeal[best] = 0;
      coarse_of[best] = count;
    }
    coarse_of[v] = count++;
  }
  return count;
}

Level coarsened(const Level& fine, Index heaviest, std::uint64_t seed) {
  const Graph& graph = fine.graph;
  Array<Index> coarse_of(graph.size);
  const Index size = cluster(fine, heaviest, seed, coarse_of);
  const Classes members(coarse_of.data(), graph.size, size);
  Graph coarse{size, Array<Offset>(std::size_t(size) + 1), Array<Index>(graph.edges() + 1),
               Array<Index>(size)};
  Array<float> multiplicities(graph.edges()), sums(size, 0.0f);
  const float* ties = fine.multiplicities.empty() ? nullptr : fine.multiplicities.data();
  Offset filled = coarse.starts[0] = 0;
  for (Index c = 0; c < size; ++c) {
    Index weight = 0;
    sums[c] = 1;  // keeps it off its own list
    for (const Index v : members[c]) {
      weight += graph.weights[v];
      for (Offset k = graph.starts[v], end = graph.starts[v + 1]; k < end; ++k) {
        const Index u = coarse.adjacent[filled] = coarse_of[graph.adjacent[k]];
        filled += sums[u] == 0;
        sums[u] += ties ? ties[k] : 1;
      }
    }
    sums[c] = 0;
    for (Offset k = coarse.starts[c]; k < filled; ++k) {
      multiplicities[k] = std::exchange(sums[coarse.adjacent[k]], 0.0f);
    }
    coarse.weights[c] = weight;
    coarse.starts[c + 1] = filled;
  }
  return {std::move(coarse), std::move(multiplicities), std::move(coarse_of)};
}

// Grows one side breadth first from `root`. Its frontier is the separator.
Bisection grown(const Graph& graph, Index root, Index total) {
  Bisection cut{Array<Side>(graph.size, right), {0, total, 0}};
  std::vector<Index> queue;
  const auto move = [&](Index v, Side to) {
    cut.weights[cut.sides[v]] -= graph.weights[v];
    cut.weights[cut.sides[v] = to] += graph.weights[v];
  };
  for (std::size_t next = 0; cut.weights[left] < cut.weights[right];) {
    if (next == queue.size()) {
      while (cut.sides[root] != right) root = (root + 1) % graph.size;
      queue.push_back(root);
    }
    const Index v = queue[next++];
    move(v, left);
    for (const Index u : graph.neighbours(v)) {
      if (cut.sides[u] == right) move(u, separator), queue.push_back(u);
    }
  }
  return cut;
}

}  // namespace

Bisection find_separator(const Graph& graph, std::uint64_t seed, Worker& worker) {
  const Index total = std::accumulate(graph.weights.begin(), graph.weights.end(), 0);
  const Index heaviest = std::max<Index>(2, Index(1.5 * total / coarsest_size));
  std::vector<Level> levels;
  levels.push_back({graph.share(), {}, {}});
  while (levels.back().graph.size > coarsest_size) {
    Level coarse = coarsened(levels.back(), heaviest, seed = scrambled(seed));
    if (coarse.graph.size > least_shrinkage * levels.back().graph.size) break;
    levels.back().multiplicities = {};
    levels.push_back(std::move(coarse));
    worker.poll();
  }

  // Coarse separators are thick, and say little of the fine ones. So several are carried up
  // through the levels that are cheap, and only then compared.
  Refiner refiner(graph.size);
  std::vector<Bisection> cuts;
  for (int guess = 0; guess < first_guesses; ++guess) {
    const Graph& coarsest = levels.back().graph;
    cuts.push_back(grown(coarsest, Index((seed = scrambled(seed)) % coarsest.size), total));
    refiner.refine(coarsest, cuts.back());
  }
  const auto keep_best = [&] {
    std::swap(cuts.front(), *std::min_element(cuts.begin(), cuts.end(), [](auto& a, auto& b) {
                return a.cost() < b.cost();
              }));
    cuts.resize(1);
  };
  while (levels.size() > 1) {
    const Array<Index> coarse_of = std::move(levels.back().coarse_of);
    levels.pop_back();
    const Graph& finer = levels.back().graph;
    if (finer.size > graph.size / cheap_share) keep_best();
    for (Bisection& cut : cuts) {
      Array<Side> sides(finer.size);
      for (Index v = 0; v < finer.size; ++v) sides[v] = cut.sides[coarse_of[v]];
      cut.sides = std::move(sides);
      refiner.refine(finer, cut);
    }
    worker.poll();
  }
  keep_best();
  return std::move(cuts.front());
}

}  // namespace fastsaddle::ordering
