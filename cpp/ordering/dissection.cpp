#include "ordering/dissection.hpp"

#include <memory>
#include <mutex>
#include <numeric>

#include "ordering/minimum_fill.hpp"
#include "ordering/separator.hpp"

namespace fastsaddle::ordering {
namespace {

// These are operations of the factorisation for each edge of a part, since ordering takes time in
// proportion to the edges. The time of a whole solve varies little with them.
// The sides are cut again if eliminating the separator by itself takes more than this.
constexpr double worth_cutting = 30;
// Another separator is tried for each multiple of this that it takes.
constexpr double worth_another_try = 2000;
// Where one method leaves more than this, the other costs little beside it, and is tried too.
constexpr double worth_comparing = 6e4;
constexpr int most_tries = 6;
constexpr Index smallest_part = 200;
// A graph with fewer edges is ordered before a second thread could be given half of it.
constexpr Offset least_edges_to_share = 100000;

using Vertices = std::vector<Index>;

// Sorts the vertices into two sides with no edge between them, if the graph is not connected.
bool split_components(const Graph& graph, Bisection& cut) {
  cut = {Array<Side>(graph.size, separator), {0, 0, 0}};
  Array<Index> queue(std::size_t(graph.size) + 1);
  for (Index root = 0; root < graph.size; ++root) {
    if (cut.sides[root] != separator) continue;
    const Side side = cut.weights[left] <= cut.weights[right] ? left : right;
    Index end = 0;
    cut.sides[queue[end++] = root] = side;
    for (Index next = 0; next < end; ++next) {
      cut.weights[side] += graph.weights[queue[next]];
      for (const Index u : graph.neighbours(queue[next])) {
        queue[end] = u;
        end += cut.sides[u] == separator;
        cut.sides[u] = side;
      }
    }
  }
  return cut.weights[right] > 0;
}

class Dissector {
 public:
  Dissector(const Graph& graph, int threads, bool is_forced)
      : graph_(graph), is_forced_(is_forced), order_(graph.size), places_(threads) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  // Orders the vertices that now lie in [first, last) of the order.
  void order_part(Index first, Index last, bool cuts, Worker& worker) {
    Elimination local;
    if (!cuts || last - first < smallest_part) {
      const Graph part = subgraph(first, last, true, worker);
      local = minimum_fill(part, last - first, worker);
      if (last - first < smallest_part || local.flops < worth_comparing * part.edges()) {
        return accept(first, local);
      }
    }
    if (cut(first, last, worker)) return;
    if (cuts) local = minimum_fill(subgraph(first, last, true, worker), last - first, worker);
    accept(first, local);
  }

  Order result() { return {std::move(order_), is_dissected_}; }
  double flops() const { return double(flops_); }

 private:
  // The part's own vertices come first. The halo is their neighbours in the separators around.
  Graph subgraph(Index first, Index last, bool with_halo, Worker& worker,
                 double* halo_weight = nullptr) {
    const Index count = last - first;
    if (count == graph_.size) return graph_.share();
    Array<Index>& places = places_[worker.index()];
    if (places.empty()) places = Array<Index>(graph_.size, -1);
    Vertices vertices(&order_[first], &order_[first] + count);
    Offset edges = 0;
    for (Index i = 0; i < count; ++i) places[vertices[i]] = i, edges += graph_.degree(vertices[i]);
    Graph part{count, {}, Array<Index>(edges * (1 + with_halo) + 1), {}};
    std::vector<Offset> starts{0};
    std::vector<std::pair<Index, Index>> crossings;
    Offset filled = 0;
    for (Index i = 0; i < count; ++i) {
      for (const Index u : graph_.neighbours(vertices[i])) {
        if (places[u] < 0) places[u] = Index(vertices.size()), vertices.push_back(u);
        part.adjacent[filled] = places[u];
        filled += with_halo || places[u] < count;
        if (with_halo && places[u] >= count) crossings.emplace_back(places[u], i);
      }
      starts.push_back(filled);
    }
    if (with_halo) part.size = Index(vertices.size());
    std::sort(crossings.begin(), crossings.end());
    starts.resize(std::size_t(part.size) + 1);
    for (const auto& [outer, inner] : crossings) {
      part.adjacent[filled] = inner;
      starts[outer + 1] = ++filled;
    }
    part.starts = Array<Offset>::copy_of(starts.data(), starts.size());
    part.weights = Array<Index>(part.size);
    for (Index i = 0; i < Index(vertices.size()); ++i) {
      if (i < part.size) part.weights[i] = graph_.weights[vertices[i]];
      if (i >= count && halo_weight) *halo_weight += graph_.weights[vertices[i]];
      places[vertices[i]] = -1;
    }
    return part;
  }

  void accept(Index first, const Elimination& local) {
    const Vertices before(&order_[first], &order_[first] + local.order.size());
    for (std::size_t i = 0; i < before.size(); ++i) order_[first + i] = before[local.order[i]];
    flops_ += std::uint64_t(local.flops / 1024);
  }

  // False if the part has no separator, as a clique has none.
  bool cut(Index first, Index last, Worker& worker) {
    double halo = 0;
    const Graph part = subgraph(first, last, false, worker, &halo);
    Bisection best;
    const bool is_loose = split_components(part, best);
    if (!is_loose) best = best_separator(part, std::uint64_t(first) << 32 | last, worker);
    if (best.weights[left] == 0 || best.weights[right] == 0) return false;
    flops_ += std::uint64_t(front_flops(best.weights[separator], halo) / 1024);
    const double flops = front_flops(best.weights[separator], 0);
    if (!is_loose) is_dissected_ = true;

    const Vertices before(&order_[first], &order_[first] + part.size);
    Index bounds[] = {first, first, first}, next = first;
    for (const Side side : {left, right, separator}) {
      bounds[side] = next;
      for (Index i = 0; i < part.size; ++i) {
        if (best.sides[i] == side) order_[next++] = before[i];
      }
    }
    for (const Side side : {left, right}) {
      const Index begin = bounds[side], end = bounds[side + 1];
      // Splitting off loose parts says nothing of the rest, so the larger side is cut again.
      const bool is_bulk = is_loose && 4.0 * (end - begin) > 3.0 * part.size;
      const bool cuts = is_forced_ || is_bulk || flops > worth_cutting * part.edges();
      worker.spawn([=](Worker& own) { order_part(begin, end, cuts, own); });
    }
    return true;
  }

  Bisection best_separator(const Graph& part, std::uint64_t seed, Worker& worker) const {
    std::vector<Bisection> tries;
    const auto try_up_to = [&](std::size_t count) {
      const std::size_t first = tries.size();
      tries.resize(std::max(first, count));
      worker.share(tries.size() - first, [&](std::size_t i, Worker& own) {
        tries[first + i] = find_separator(part, seed + first + i, own);
      });
    };
    // A second thread has nothing else to do during the first cut.
    try_up_to(part.size == graph_.size ? 2 : 1);
    const double worth = front_flops(tries[0].weights[separator], 0) / part.edges();
    try_up_to(std::size_t(std::min<double>(most_tries, 1 + worth / worth_another_try)));
    return std::move(*std::min_element(tries.begin(), tries.end(),
                                       [](auto& a, auto& b) { return a.cost() < b.cost(); }));
  }

  const Graph& graph_;
  const bool is_forced_;
  Array<Index> order_;
  std::vector<Array<Index>> places_;  // for each worker; -1 between uses
  std::atomic<std::uint64_t> flops_{
      0};  // in whole units of 1024, whose sum is the same in any order
  std::atomic<bool> is_dissected_{false};
};

Elimination by_minimum_fill(const Graph& graph) {
  Elimination result;
  run_crew(1, Interrupts::heeded,
           [&](Worker& worker) { result = minimum_fill(graph, graph.size, worker); });
  return result;
}

}  // namespace

Order dissect(const Graph& graph, Method method) {
  if (method == Method::minimum_fill || graph.size == 0) return {by_minimum_fill(graph).order};
  const bool is_forced = method == Method::dissection;
  Elimination whole;
  if (!is_forced && graph.edges() < least_edges_to_share) {
    whole = by_minimum_fill(graph);
    if (whole.flops <= worth_comparing * graph.edges()) return {std::move(whole.order)};
  }
  const int threads = thread_count();
  Dissector dissector(graph, threads, is_forced);
  run_crew(threads, Interrupts::heeded,
           [&](Worker& worker) { dissector.order_part(0, graph.size, true, worker); });
  const double flops = 1024 * dissector.flops();
  if (!is_forced && whole.order.empty() && flops > worth_comparing * graph.edges()) {
    whole = by_minimum_fill(graph);
  }
  if (!whole.order.empty() && whole.flops < flops) return {std::move(whole.order)};
  return dissector.result();
}

}  // namespace fastsaddle::ordering
