#include "ordering/bisection.hpp"

#include <limits>

namespace fastsaddle::ordering {
namespace {

constexpr int most_passes = 10;
// A pass ends after this many moves without a better cut, or at one this many times as dear. On
// the field suite, longer searches took twice the time and saved 2% of the operations.
constexpr std::size_t longest_detour = 100;
constexpr double worst_detour = 1.2;
// With this weight, sides of 60 to 40 count as a separator that is 6% heavier.
constexpr double balance = 1.5;

}  // namespace

double Bisection::cost() const {
  const double a = weights[left], b = weights[right];
  if (a == 0 || b == 0) return std::numeric_limits<double>::infinity();
  return (weights[separator] + 0.5) * (1 + balance * (a - b) * (a - b) / (4 * a * b));
}

void Refiner::refine(const Graph& graph, Bisection& cut) {
  members_.clear();
  for (Index v = 0; v < graph.size; ++v) {
    if (cut.sides[v] == separator) members_.push_back(v);
  }
  Side to = cut.weights[left] < cut.weights[right] ? left : right;
  for (int passes = 0, failures = 0; passes < most_passes && failures < 2; ++passes) {
    failures = pass(graph, cut, to) ? 0 : failures + 1;
    to = to == left ? right : left;
  }
}

bool Refiner::pass(const Graph& graph, Bisection& cut, Side to) {
  const Side from = to == left ? right : left;
  Side* const sides = cut.sides.data();
  const Index* const weights = graph.weights.data();
  const auto move = [&](Index v, Side side) {
    cut.weights[sides[v]] -= weights[v];
    cut.weights[sides[v] = side] += weights[v];
  };
  const auto push = [&](Index v, Index gain) {
    heap_.emplace_back();
    raise(Index(heap_.size() - 1), {gain, v});
  };
  // A vertex that leaves the separator draws its neighbours on the other side into it.
  for (const Index v : members_) {
    Index gain = weights[v];
    for (const Index u : graph.neighbours(v)) gain -= weights[u] & -Index(sides[u] == from);
    push(v, gain);
  }
  changes_.clear();
  double best = cut.cost();
  std::size_t kept = 0;
  const std::size_t patience = std::min(3 * members_.size(), longest_detour);
  for (std::size_t detour = 0; !heap_.empty() && detour < patience; ++detour) {
    const Index v = pop();
    changes_.push_back({v, separator});
    move(v, to);
    for (const Index u : graph.neighbours(v)) {
      if (sides[u] != from) continue;
      changes_.push_back({u, from});
      move(u, separator);
      Index gain = weights[u];
      for (const Index w : graph.neighbours(u)) {
        gain -= weights[w] & -Index(sides[w] == from);
        if (const Index at = places_[w]; at >= 0) raise(at, {heap_[at].gain + weights[u], w});
      }
      push(u, gain);
    }
    if (const double cost = cut.cost(); cost < best) {
      best = cost, kept = changes_.size(), detour = 0;
    } else if (cost > worst_detour * best) {
      break;
    }
  }
  for (const Entry& entry : heap_) places_[entry.vertex] = -1;
  heap_.clear();
  for (; changes_.size() > kept; changes_.pop_back()) {
    move(changes_.back().vertex, changes_.back().from);
  }
  for (const Change& change : changes_) {
    if (change.from == from) members_.push_back(change.vertex);
  }
  const auto has_left = [&](Index v) { return sides[v] != separator; };
  members_.erase(std::remove_if(members_.begin(), members_.end(), has_left), members_.end());
  return kept > 0;
}

// Among equal gains the latest comes first, which keeps a run of moves in one place.
void Refiner::raise(Index place, Entry entry) {
  for (Index above; place > 0 && heap_[above = (place - 1) / 2].gain <= entry.gain; place = above) {
    places_[(heap_[place] = heap_[above]).vertex] = place;
  }
  places_[(heap_[place] = entry).vertex] = place;
}

Index Refiner::pop() {
  const Index top = heap_.front().vertex, size = Index(heap_.size()) - 1;
  const Entry last = heap_.back();
  Index place = 0;
  for (Index below; (below = 2 * place + 1) < size; place = below) {
    below += below + 1 < size && heap_[below + 1].gain > heap_[below].gain;
    if (heap_[below].gain <= last.gain) break;
    places_[(heap_[place] = heap_[below]).vertex] = place;
  }
  places_[(heap_[place] = last).vertex] = place;
  heap_.pop_back();
  places_[top] = -1;
  return top;
}

}  // namespace fastsaddle::ordering
