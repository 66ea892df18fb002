#include "ordering/estimate.hpp"

#include "core/hash.hpp"
#include "ordering/graph.hpp"
#include "sparse/prefetch.hpp"

namespace fastsaddle::ordering {
namespace {

constexpr int sampled_rows = 256;
constexpr Index longest_sampled_row = 1000;
// Levels around a point inside a domain are about this much wider than those from its end.
constexpr Offset widest_detour = 2;

class Search {
 public:
  Search(Index order, const Index* starts, const Index* columns, Offset widest)
      : starts_(starts),
        columns_(columns),
        widest_(widest),
        is_open_(order),
        queue_(std::size_t(order) + 1) {
    const double most = dense_degree(order, starts[order]);
    for (Index i = 0; i < order; ++i) is_open_[i] = starts[i + 1] - starts[i] <= most;
  }

  bool is_open(Index i) const { return is_open_[i]; }
  Index reached() const { return level_ends_.back(); }
  Index farthest() const { return queue_[reached() - 1]; }
  void reopen() {
    for (Index k = 0; k < reached(); ++k) is_open_[queue_[k]] = true;
  }

  // Returns the width of the middle level, or of the first that is too wide.
  Index from(Index root) {
    Index end = 0;
    is_open_[queue_[end++] = root] = false;
    level_ends_.assign(1, 0);
    for (Index next = 0; next < end;) {
      level_ends_.push_back(end);
      if (end - next > widest_) return end - next;
      for (const Index last = end; next < last; ++next) {
        if (next + 12 < end) prefetch(starts_ + queue_[next + 12]);
        if (next + 6 < end) prefetch(columns_ + starts_[queue_[next + 6]]);
        for (Index k = starts_[queue_[next]], stop = starts_[queue_[next] + 1]; k < stop; ++k) {
          const Index j = queue_[end] = columns_[k];
          end += is_open_[j];
          is_open_[j] = false;
        }
      }
    }
    const auto middle = std::upper_bound(level_ends_.begin(), level_ends_.end(), end / 2);
    return middle[0] - middle[-1];
  }

 private:
  const Index *starts_, *columns_;
  const Offset widest_;
  Array<bool> is_open_;
  Array<Index> queue_;
  std::vector<Index> level_ends_;
};

}  // namespace

double edge_estimate(Index order, const Index* starts, const Index* columns) {
  const auto row = [&](Index i) {
    return Span<Index>{columns + starts[i], columns + starts[i + 1]};
  };
  double share = 0;
  for (int draw = 0; draw < sampled_rows && starts[order] > 0; ++draw) {
    // Each entry is as likely as any other to choose the row.
    const Index entry = Index(scrambled(draw) % starts[order]);
    const Index i = Index(std::upper_bound(starts, starts + order, entry) - starts) - 1;
    const Span<Index> own = row(i);
    double alike = 1;
    if (own.end() - own.begin() <= longest_sampled_row) {
      for (const Index j : own) {
        alike += j != i && std::equal(own.begin(), own.end(), row(j).begin(), row(j).end());
      }
    }
    share += 1 / (alike * alike * sampled_rows);
  }
  return share * starts[order];
}

Index separator_estimate(Index order, const Index* starts, const Index* columns, Index limit) {
  Search search(order, starts, columns, widest_detour * limit);
  Index largest_part = 0, estimate = 0;
  for (Index root = 0; root < order; ++root) {
    if (!search.is_open(root)) continue;
    const Index width = search.from(root), reached = search.reached();
    if (width > widest_detour * limit) return width;
    if (reached <= largest_part) continue;
    const Index far_end = search.farthest();
    search.reopen();
    const Index from_end = search.from(far_end);
    // Without a symmetric pattern, the second search may reach far less than the first.
    estimate = search.reached() < reached ? width : std::min(width, from_end);
    largest_part = reached;
    if (2 * Offset(reached) > order) break;
  }
  return estimate;
}

}  // namespace fastsaddle::ordering
