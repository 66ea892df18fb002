#include "direct/analysis.hpp"

#include <functional>

#include "direct/tasks.hpp"
#include "ordering/elimination_tree.hpp"
#include "ordering/fill_reducing.hpp"
#include "ordering/minimum_fill.hpp"
#include "ordering/nodes.hpp"

namespace fastsaddle::direct {
namespace {

using ordering::EliminationTree;
using ordering::front_flops;
using ordering::Graph;

// The time of a front in the factorisation and a few solves, in operations of a dense product.
double front_cost(double pivots, double border) {
  constexpr double each_front = 15000, each_entry = 200, each_update = 20, each_row = 1000;
  return each_front + each_row * border + each_entry * pivots * (pivots / 2 + border) +
         each_update * border * border / 2 + front_flops(pivots, border);
}

struct Fronts {
  Array<Index> of_vertex;  // by the positions of the tree
  Array<Index> parents, border_sizes;
};

// Merges a child into its parent where the zeros that this stores cost less than a front of its
// own (Ashcraft and Grimes 1989).
Fronts amalgamate(const Graph& graph, const EliminationTree& tree) {
  const Index size = graph.size;
  const Classes children(tree.parents.data(), size, size);
  Array<Index> pivots(size), labels(size, 0);
  std::vector<Index> widest_first;
  Index count = size;
  for (Index j = 0; j < size; ++j) {
    pivots[j] = graph.weights[tree.vertices[j]];
    widest_first.assign(children[j].begin(), children[j].end());
    std::sort(widest_first.begin(), widest_first.end(), [&](Index a, Index b) {
      return std::pair(tree.borders[a], a) > std::pair(tree.borders[b], b);
    });
    for (const Index child : widest_first) {
      const double apart =
          front_cost(pivots[child], tree.borders[child]) + front_cost(pivots[j], tree.borders[j]);
      if (front_cost(pivots[child] + pivots[j], tree.borders[j]) > apart) continue;
      pivots[j] += pivots[child];
      labels[child] = -1;
      --count;
    }
  }
  // The tops of the fronts are still in a postorder.
  Fronts fronts{std::move(labels), Array<Index>(count), Array<Index>(count)};
  for (Index j = size - 1; j >= 0; --j) {
    const Index above = tree.parents[j] < 0 ? -1 : fronts.of_vertex[tree.parents[j]];
    if (fronts.of_vertex[j] < 0) {
      fronts.of_vertex[j] = above;
    } else {
      fronts.parents[fronts.of_vertex[j] = --count] = above;
      fronts.border_sizes[count] = tree.borders[j];
    }
  }
  return fronts;
}

// Numbers the unknowns front by front, and lists each in the borders of the fronts on the paths
// from its neighbours' to its own. In this order the borders ascend.
void number_unknowns(const ordering::Nodes& nodes, const EliminationTree& tree,
                     const Fronts& fronts, Analysis& analysis) {
  const Graph& graph = nodes.graph;
  const Classes members(fronts.of_vertex.data(), graph.size, analysis.fronts);
  Array<Index> front_of(graph.size), visitors(analysis.fronts, -1);
  for (Index j = 0; j < graph.size; ++j) front_of[tree.vertices[j]] = fronts.of_vertex[j];
  Array<Offset> ends = analysis.border_starts.copy();
  Index position = 0;
  for (Index front = 0; front < analysis.fronts; ++front) {
    analysis.firsts[front] = position;
    for (const Index j : members[front]) {
      const Index v = tree.vertices[j], first = position;
      for (const Index i : nodes.unknowns[v]) analysis.order[analysis.places[i] = position++] = i;
      if (analysis.children.size(front) == 0) continue;
      for (const Index u : graph.neighbours(v)) {
        for (Index f = front_of[u]; f < front && visitors[f] != v; f = fronts.parents[f]) {
          visitors[f] = v;
          for (Index row = first; row < position; ++row) analysis.borders[ends[f]++] = row;
        }
      }
    }
    if (front % 1024 == 0) poll_interrupt();
  }
  analysis.firsts[analysis.fronts] = position;
}

Counts count_work(const Analysis& analysis) {
  const auto update_of = [&](Index front) {
    return 0.5 * analysis.border_size(front) * (analysis.border_size(front) + 1.0);
  };
  Counts counts;
  double waiting = 0;
  for (Index front = 0; front < analysis.fronts; ++front) {
    const double pivots = analysis.pivots(front), border = analysis.border_size(front);
    counts.entries += pivots * ((pivots + 1) / 2 + border);
    counts.flops += front_flops(pivots, border);
    counts.updates += update_of(front);
    waiting += update_of(front);
    counts.active = std::max(counts.active, waiting + pivots * (pivots + border));
    for (const Index child : analysis.children[front]) waiting -= update_of(child);
  }
  return counts;
}

}  // namespace

std::size_t Analysis::bytes() const {
  return order.bytes() + places.bytes() + firsts.bytes() + border_starts.bytes() + borders.bytes() +
         children.starts.bytes() + children.items.bytes() + tasks.fronts.items.bytes();
}

template <class T>
std::shared_ptr<Analysis> analyse(const Csr<T>& a, ordering::Method method) {
  require(a.rows == a.cols, "the matrix must be square");
  const ordering::Nodes nodes = ordering::find_nodes(a);
  const ordering::Order order = ordering::fill_reducing_order(nodes.graph, method);
  const EliminationTree tree = ordering::elimination_tree(nodes.graph, order.vertices);
  const Fronts fronts = amalgamate(nodes.graph, tree);

  const auto result = std::make_shared<Analysis>();
  Analysis& analysis = *result;
  const Index count = analysis.fronts = Index(fronts.parents.size());
  analysis.size = a.rows;
  analysis.is_dissected = order.is_dissected;
  analysis.order = Array<Index>(a.rows);
  analysis.places = Array<Index>(a.rows);
  analysis.firsts = Array<Index>(std::size_t(count) + 1);
  analysis.border_starts = Array<Offset>(std::size_t(count) + 1, 0);
  for (Index f = 0; f < count; ++f) {
    analysis.border_starts[f + 1] = analysis.border_starts[f] + fronts.border_sizes[f];
  }
  analysis.borders = Array<Index>(analysis.border_starts[count]);
  analysis.children = Classes(fronts.parents.data(), count, count);
  number_unknowns(nodes, tree, fronts, analysis);
  analysis.counts = count_work(analysis);
  Array<double> costs(count);
  for (Index f = 0; f < count; ++f)
    costs[f] = front_cost(analysis.pivots(f), analysis.border_size(f));
  analysis.tasks = group_into_tasks(fronts.parents, std::move(costs));
  return result;
}

template <class T>
bool covers(const Analysis& analysis, const Csr<T>& a) {
  if (a.rows != analysis.size || a.cols != analysis.size) return false;
  Array<Index> front_of(analysis.size);
  parallel_rows(analysis.fronts, [&](std::size_t f) {
    std::fill_n(&front_of[analysis.firsts[f]], analysis.pivots(Index(f)), Index(f));
  });
  const auto rows_fit = [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i) {
      for (Index k = a.starts[i]; k < a.starts[i + 1]; ++k) {
        const auto [low, high] = std::minmax(analysis.places[i], analysis.places[a.columns[k]]);
        const Index front = front_of[low], *border = analysis.border(front);
        if (a.values[k] == T{} || high < analysis.firsts[front + 1]) continue;
        if (!std::binary_search(border, border + analysis.border_size(front), high)) return false;
      }
    }
    return true;
  };
  return parallel_reduce(a.rows, true, rows_fit, std::logical_and<>());
}

#define INSTANTIATE(T)                                                         \
  template std::shared_ptr<Analysis> analyse(const Csr<T>&, ordering::Method); \
  template bool covers(const Analysis&, const Csr<T>&);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
