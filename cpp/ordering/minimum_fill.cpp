#include "ordering/minimum_fill.hpp"

#include <cmath>

namespace fastsaddle::ordering {
namespace {

// A variable, or the element (clique) that its elimination left. A variable's list holds its
// elements and then its variables; an element's list holds its variables.
struct Vertex {
  Offset start;
  Index length, elements;
  Index weight;  // of a variable: zero once it is gone, and negated while in the newest element
  Index degree;  // a bound on a variable's external degree; the weight of an element
  // Of an element: zero once absorbed; else the stamp plus its weight outside the newest element.
  std::int64_t mark;
};

// Variables by their scores, the latest first among equals.
class Buckets {
 public:
  Buckets(Index items, Index buckets)
      : items_(items), least_(buckets), links_(std::size_t(items) + buckets + 1) {
    // The heads follow the items, and the last link stands for the end of every list.
    for (Link& link : links_) link = {end(), end()};
  }
  void insert(Index item, Index bucket) {
    const Index head = items_ + bucket, next = links_[head].next;
    links_[item] = {next, head};
    links_[head].next = links_[next].previous = item;
    least_ = std::min(least_, bucket);
  }
  void remove(Index item) {
    const Link link = links_[item];
    links_[link.previous].next = link.next;
    links_[link.next].previous = link.previous;
  }
  Index pop() {
    while (links_[items_ + least_].next == end()) ++least_;
    const Index item = links_[items_ + least_].next;
    remove(item);
    return item;
  }

 private:
  struct Link {
    Index next, previous;
  };
  Index end() const { return Index(links_.size() - 1); }

  Index items_, least_;
  Array<Link> links_;
};

class QuotientGraph {
 public:
  QuotientGraph(const Graph& graph, Index count)
      : size_(graph.size),
        count_(count),
        last_bucket_(std::min(4 * Offset(graph.size) + 64, Offset{1} << 16)),
        vertices_(size_),
        pool_(graph.edges() + graph.edges() / 2 + 2 * Offset(size_)),
        used_(graph.edges()),
        queue_(count, last_bucket_ + 1),
        followers_(size_),
        result_{Array<Index>(count)} {
    std::copy_n(graph.adjacent.data(), used_, pool_.data());
    for (Index v = 0; v < size_; ++v) {
      Index degree = 0;
      for (const Index u : graph.neighbours(v)) degree += graph.weights[u];
      vertices_[v] = {graph.starts[v], graph.degree(v), 0, graph.weights[v], degree, 1};
      followers_[v] = v;
      left_ += graph.weights[v];
      if (v < count) queue_.insert(v, bucket(degree, 0, graph.weights[v]));
    }
    total_ = left_;
  }

  Elimination eliminate(Worker& worker) {
    for (Offset work = 0; ordered_ < count_;) {
      const Index pivot = queue_.pop();
      form_element(pivot);
      measure_elements(pivot);
      update_variables(pivot);
      merge_indistinguishable();
      rescore(pivot);
      if ((work += 1 + vertices_[pivot].length) > 4096) worker.poll(), work = 0;
    }
    return std::move(result_);
  }

 private:
  struct Candidate {
    Index vertex, next;
    std::uint32_t hash;
  };

  Index* list(const Vertex& v) { return pool_.data() + v.start; }

  // The fill is that of a clique on the neighbours, less the part known to be one already.
  Index bucket(double degree, double clique, double weight) const {
    const double fill = (degree * degree - clique * clique) / weight;
    return Index(std::min<double>(last_bucket_, 2 * std::sqrt(fill)));
  }

  // Puts a variable, and all that were merged into it, next in the order.
  void emit(Index v, Index weight) {
    Index u = v;
    do result_.order[ordered_++] = u;
    while ((u = followers_[u]) != v);
    vertices_[v].weight = 0;
    pivots_ += weight;
    left_ -= weight;
  }

  void form_element(Index pivot) {
    Vertex& p = vertices_[pivot];
    pivots_ = 0;
    emit(pivot, p.weight);
    if (used_ + std::min(p.degree, size_) > Offset(pool_.size())) compact();
    // With no elements to merge, the new list fits over the old.
    Index *const begin = p.elements ? pool_.data() + used_ : list(p), *end = begin;
    Index weight = 0;
    const auto take = [&](const Index* first, const Index* last) {
      for (; first < last; ++first) {
        Vertex& v = vertices_[*first];
        if (v.weight <= 0) continue;
        weight += v.weight;
        v.weight = -v.weight;
        if (*first < count_) queue_.remove(*first);
        *end++ = *first;
      }
    };
    for (Index k = 0; k < p.elements; ++k) {
      Vertex& element = vertices_[list(p)[k]];
      take(list(element), list(element) + element.length);
      element.mark = element.length = 0;
    }
    take(list(p) + p.elements, list(p) + p.length);
    if (p.elements) used_ += end - begin;
    p = {begin - pool_.data(), Index(end - begin), 0, 0, weight, 1};
  }

  void measure_elements(Index pivot) {
    const std::int64_t stamp = stamp_ += Offset(total_) + 1;
    const Vertex& p = vertices_[pivot];
    for (const Index i : Span<Index>{list(p), list(p) + p.length}) {
      const Vertex& v = vertices_[i];
      const Index weight = -v.weight;
      for (const Index e : Span<Index>{list(v), list(v) + v.elements}) {
        Vertex& element = vertices_[e];
        const std::int64_t mark = element.mark;
        element.mark = mark ? (mark >= stamp ? mark : stamp + element.degree) - weight : 0;
      }
    }
  }

  // Prunes the lists of the element's variables, and bounds their degrees outside it.
  void update_variables(Index pivot) {
    Vertex& p = vertices_[pivot];
    const std::int64_t stamp = stamp_;
    candidates_.clear();
    for (const Index i : Span<Index>{list(p), list(p) + p.length}) {
      Vertex& v = vertices_[i];
      Index *const own = list(v), kept = 0;
      std::int64_t outside = 0;
      std::uint32_t hash = 0;
      for (Index k = 0, end = v.elements; k < end; ++k) {
        const Index e = own[k];
        Vertex& element = vertices_[e];
        if (element.mark > stamp) {
          outside += element.mark - stamp;
          hash += own[kept++] = e;
        } else {  // it lies within the new one
          element.mark = element.length = 0;
        }
      }
      const Index elements = kept;
      for (Index k = v.elements, end = v.length; k < end; ++k) {
        const Index u = own[kept] = own[k], weight = std::max(vertices_[u].weight, 0);
        outside += weight;
        hash += weight ? u : 0;
        kept += weight != 0;
      }
      if (kept == 0 && i < count_) {  // it goes with the pivot at no fill
        p.degree += v.weight;
        v.length = 0;
        emit(i, -v.weight);
        continue;
      }
      // The pivot or one of its elements has left the list, which makes room for the new element.
      own[kept] = own[elements];
      own[elements] = pivot;
      v.length = kept + 1;
      v.elements = elements + 1;
      v.degree = Index(std::min<std::int64_t>(v.degree, outside));
      candidates_.push_back({i, -1, hash});
    }
  }

  void merge_indistinguishable() {
    int bits = 1;
    while ((std::size_t{1} << bits) < 2 * candidates_.size()) ++bits;
    table_.assign(std::size_t{1} << bits, -1);
    stamp_ += total_;
    for (Index c = 0; c < Index(candidates_.size()); ++c) {
      Candidate& own = candidates_[c];
      Index &head = table_[std::uint32_t(own.hash * 0x9e3779b1u) >> (32 - bits)], other = head;
      while (other >= 0 && !(candidates_[other].hash == own.hash &&
                             merge(candidates_[other].vertex, own.vertex))) {
        other = candidates_[other].next;
      }
      if (other < 0) own.next = head, head = c;
    }
  }

  bool merge(Index keeper, Index other) {
    Vertex &a = vertices_[keeper], &b = vertices_[other];
    if (a.length != b.length || a.elements != b.elements || (keeper < count_) != (other < count_)) {
      return false;
    }
    ++stamp_;
    for (Index k = 0; k < a.length; ++k) vertices_[list(a)[k]].mark = stamp_;
    for (Index k = 0; k < b.length; ++k) {
      if (vertices_[list(b)[k]].mark != stamp_) return false;
    }
    a.weight += b.weight;
    b.weight = b.length = 0;
    std::swap(followers_[keeper], followers_[other]);  // joins the two rings
    return true;
  }

  void rescore(Index pivot) {
    Vertex& p = vertices_[pivot];
    Index kept = 0;
    for (const Candidate& candidate : candidates_) {
      const Index i = candidate.vertex;
      Vertex& v = vertices_[i];
      if (v.weight == 0) continue;
      v.weight = -v.weight;
      v.degree = Index(std::min<Offset>(Offset(v.degree) + p.degree, left_) - v.weight);
      if (i < count_) queue_.insert(i, bucket(v.degree, p.degree - v.weight, v.weight));
      list(p)[kept++] = i;
    }
    p.length = kept;
    result_.flops += front_flops(pivots_, p.degree);
  }

  // The live lists never take more room than the graph did.
  void compact() {
    Array<Index> fresh(pool_.size());
    used_ = 0;
    for (Vertex& v : vertices_) {
      std::copy_n(list(v), v.length, fresh.data() + used_);
      v.start = used_;
      used_ += v.length;
    }
    pool_ = std::move(fresh);
  }

  const Index size_, count_, last_bucket_;
  Array<Vertex> vertices_;
  Array<Index> pool_;
  Offset used_;
  Buckets queue_;
  Array<Index> followers_;
  Elimination result_;
  std::vector<Candidate> candidates_;
  std::vector<Index> table_;
  std::int64_t stamp_ = 1;
  Index total_ = 0, left_ = 0, ordered_ = 0, pivots_ = 0;
};

}  // namespace

Elimination minimum_fill(const Graph& graph, Index count, Worker& worker) {
  return QuotientGraph(graph, count).eliminate(worker);
}

}  // namespace fastsaddle::ordering
