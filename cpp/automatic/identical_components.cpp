#include "automatic/identical_components.hpp"

#include <cstring>
#include <map>

#include "core/magnitude.hpp"
#include "sparse/ordering.hpp"

namespace fastsaddle {
namespace {

using Hash = std::uint32_t;

constexpr Index none = -1;
// Limits on the work, beyond which the search gives up.
constexpr int most_ties = 64, most_candidates = 64, most_visits_each = 16;

std::uint64_t bits_of(double value) {
  std::uint64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

Hash mixed(Hash word) {
  const std::uint64_t product = word * 0x9e3779b97f4a7c15;
  return Hash(product >> 32) * Hash(product >> 13 | 1);
}

// Counts an entry in millionths of its diagonal, so that rounding does not show. The odd factor
// keeps simple fractions away from the steps.
template <class T>
class Gauge {
 public:
  explicit Gauge(T diagonal) : scale_(0.9182736455 / magnitude_bound(diagonal)) {}
  Hash operator()(T value) const { return Hash(bits_of(magnitude_bound(value) * scale_ + 0x1p32)); }

 private:
  double scale_;
};

// Numbers each copy by a search that sees only the values, so that all copies come out alike.
template <class T>
class Matcher {
 public:
  Matcher(const Csr<T>& k, const T* diagonal, const bool* dual)
      : k_(k),
        diagonal_(diagonal),
        dual_(dual),
        n_(Index(std::count(dual, dual + k.rows, false))),
        colours_(k.rows) {}

  std::optional<IdenticalComponents> match() {
    paint();
    const Index seed = count_colours();
    if (seed == none) return std::nullopt;
    keys_ = Array<Hash>(k_.rows, 0);
    found_ = Array<Found>(std::size_t(k_.rows) + 1);
    for (int c = 0; c < copies_; ++c) orders_[c].reserve(n_ / copies_);
    for (int c = 0; c < copies_; ++c) {
      if (!search(c, c == 0 ? seed : counterpart_of(seed))) return std::nullopt;
      poll_interrupt();
    }
    if (!match_the_rest()) return std::nullopt;
    Array<Index> order(k_.rows);
    parallel_for(n_ / copies_, [&](Index node) {
      for (int c = 0; c < copies_; ++c) order[node * copies_ + c] = orders_[c][node];
    });
    std::copy(duals_.begin(), duals_.end(), order.data() + n_);
    return IdenticalComponents{copies_, std::move(order)};
  }

 private:
  // An unknown that waits for its place. Its key sums up its couplings to those that have one.
  struct Found {
    Index unknown, parent;
    Hash key;
  };
  using Footprint = std::map<Index, double>;

  // Identical unknowns have one colour. It is odd if the unknown has primal neighbours.
  void paint() {
    parallel_rows(k_.rows, [&](Index i) {
      if (dual_[i]) return;
      const Gauge<T> gauge(diagonal_[i]);
      Hash sum = Hash((bits_of(magnitude_bound(diagonal_[i])) + (1u << 31)) >> 32), count = 0;
      for (Index at = k_.starts[i], end = k_.starts[i + 1]; at < end; ++at) {
        const Hash size = gauge(k_.values[at]) & (Hash(dual_[k_.columns[at]]) - 1);
        sum += mixed(size);
        count += size != 0;
      }
      colours_[i] = mixed(sum) << 1 | Hash(count > 1);
    });
  }

  // Sets the number of copies, and returns an unknown of the rarest colour.
  Index count_colours() {
    std::vector<Index> counts(1 << 14, 0);
    const auto count_of = [&](Index i) -> Index& { return counts[colours_[i] >> 18]; };
    for (Index i = 0; i < k_.rows; ++i) {
      if (!dual_[i]) ++count_of(i);
    }
    for (copies_ = 3; copies_ > 1; --copies_) {
      if (std::all_of(counts.begin(), counts.end(), [&](Index n) { return n % copies_ == 0; }))
        break;
    }
    Index seed = none, least = k_.rows + 1;
    for (Index i = 0; copies_ > 1 && i < k_.rows; ++i) {
      if (!dual_[i] && colours_[i] & 1 && count_of(i) < least) seed = i, least = count_of(i);
    }
    return seed;
  }

  Index counterpart_of(Index seed) const {
    std::vector<Found> alike;
    for (Index i = 0; i < k_.rows && alike.size() < most_candidates; ++i) {
      if (!dual_[i] && colours_[i] == colours_[seed] && !keys_[i]) alike.push_back({i, none, 0});
    }
    return alike.empty() ? none : alike[nearest(seed, alike.data(), alike.size())].unknown;
  }

  // Further connected parts, such as the rows of fixed unknowns.
  bool match_the_rest() {
    std::vector<std::pair<Hash, Index>> left;
    for (Index i = 0; i < k_.rows; ++i) {
      if (!keys_[i] && !dual_[i]) left.emplace_back(colours_[i], i);
    }
    std::sort(left.begin(), left.end());
    int copy = 0;
    for (const auto& [colour, i] : left) {
      if (keys_[i]) continue;
      if (!search(copy, i)) return false;
      copy = (copy + 1) % copies_;
    }
    for (Index i = 0; i < k_.rows; ++i) {
      if (!keys_[i]) duals_.push_back(i);
    }
    return copy == 0;
  }

  // Appends a connected part to the order of a copy, layer by layer.
  bool search(int copy, Index seed) {
    if (seed == none) return false;
    std::vector<Index>& order = orders_[copy];
    const std::size_t limit = copy == 0 ? n_ / copies_ : orders_[0].size();
    keys_[seed] = 1;
    order.push_back(seed);
    for (Index head = Index(order.size()) - 1, waiting = 0; head < Index(order.size());) {
      if (order.size() > limit) return false;
      waiting = spread(order, head, waiting);
      head = Index(order.size());
      visits_ += waiting;
      waiting = place_the_distinct(order, waiting);
      if (is_exhausted()) return false;
      if (waiting == 0 || head < Index(order.size())) continue;
      if (order.size() == limit || ++ties_ > most_ties) return false;
      order.push_back(break_tie(copy == 0 ? none : orders_[0][head], waiting--));
    }
    return copy == 0 || order.size() == limit;
  }

  bool is_exhausted() const { return visits_ > most_visits_each * std::int64_t(k_.rows); }

  // Takes in the rows from `head` on. Returns how many unknowns wait.
  Index spread(const std::vector<Index>& order, Index head, Index waiting) {
    Hash* keys = keys_.data();
    Found* found = found_.data();
    const Index* columns = k_.columns.data();
    const T* values = k_.values.data();
    for (const auto tail = Index(order.size()); head < tail; ++head) {
      prefetch_rows_ahead(k_, order.data(), head, tail);
      if (head + 6 < tail) prefetch(diagonal_ + order[head + 6]);
      if (head + 2 < tail) {
        const Index next = order[head + 2];
        for (Index at = k_.starts[next]; at < k_.starts[next + 1]; ++at)
          prefetch(keys + columns[at]);
      }
      const Index i = order[head];
      const Gauge<T> gauge(diagonal_[i]);
      const Hash salt = mixed(head);
      for (Index at = k_.starts[i], end = k_.starts[i + 1]; at < end; ++at) {
        const Index j = values[at] == T{} ? i : columns[at];
        const Hash key = keys[j];
        found[waiting].unknown = j;
        found[waiting].parent = head;
        waiting += key == 0;
        keys[j] = (key | 1) + (mixed(gauge(values[at]) + salt) << 1);
      }
    }
    return waiting;
  }

  // Those that cannot be told from a sibling yet wait on. Returns how many.
  Index place_the_distinct(std::vector<Index>& order, Index waiting) {
    Found* found = found_.data();
    Index count = 0;
    // Sorting by insertion is quadratic in the length of a dense row.
    for (Index at = 0; at < waiting && !is_exhausted(); ++at) {
      if (at + 16 < waiting) prefetch(dual_ + found[at + 16].unknown);
      Found next = found[at];
      if (dual_[next.unknown]) {
        duals_.push_back(next.unknown);
        continue;
      }
      next.key = keys_[next.unknown];
      Index to = count++;
      for (; to > 0 && found[to - 1].parent == next.parent && found[to - 1].key > next.key; --to) {
        found[to] = found[to - 1];
        ++visits_;
      }
      found[to] = next;
    }
    Index tied = 0;
    for (Index at = 0, end; at < count; at = end) {
      end = end_of_tie(at, count);
      if (end == at + 1) {
        order.push_back(found[at].unknown);
      } else {
        while (at < end) found[tied++] = found[at++];
      }
    }
    return tied;
  }

  Index end_of_tie(Index first, Index count) const {
    Index end = first + 1;
    while (end < count && found_[end].key == found_[first].key) ++end;
    return end;
  }

  // Takes one of the first tie off the list: the nearest to the choice of the first copy.
  Index break_tie(Index model, Index waiting) {
    Found* found = found_.data();
    const std::size_t size = std::min(end_of_tie(0, waiting), Index{most_candidates});
    Found* chosen = found + (model == none ? 0 : nearest(model, found, size));
    const Index unknown = chosen->unknown;
    std::copy(chosen + 1, found + waiting, chosen);
    return unknown;
  }

  // The dual unknowns around i, which show where in the mesh it lies. Its own couplings to them
  // would lean towards the direction of its component.
  Footprint footprint(Index i) const { return step(step(step({{i, 1.0}}, false), false), true); }

  Footprint step(const Footprint& from, bool to_dual) const {
    Footprint to;
    for (const auto& [i, weight] : from) {
      for (Index at = k_.starts[i]; at < k_.starts[i + 1]; ++at) {
        if (dual_[k_.columns[at]] != to_dual) continue;
        to[k_.columns[at]] += weight * magnitude(k_.values[at] / (to_dual ? T(1) : diagonal_[i]));
      }
    }
    return to;
  }

  std::size_t nearest(Index model, const Found* candidates, std::size_t count) const {
    Footprint wanted = footprint(model);
    std::size_t best = 0;
    double most = 0;
    for (std::size_t c = 0; c < count; ++c) {
      double shared = 0, squares = 0;
      for (const auto& [j, weight] : footprint(candidates[c].unknown)) {
        shared += weight * wanted[j];
        squares += weight * weight;
      }
      if (shared > most * std::sqrt(squares)) most = shared / std::sqrt(squares), best = c;
    }
    return best;
  }

  const Csr<T>& k_;
  const T* diagonal_;
  const bool* dual_;
  Index n_;
  int copies_ = 1, ties_ = 0;
  std::int64_t visits_ = 0;
  Array<Hash> colours_, keys_;  // a key is zero until its unknown is found
  Array<Found> found_;
  std::vector<Index> orders_[3], duals_;
};

}  // namespace

template <class T>
std::optional<IdenticalComponents> match_identical(const Csr<T>& k, const T* diagonal,
                                                   const bool* dual) {
  return Matcher<T>(k, diagonal, dual).match();
}

#define INSTANTIATE(T) \
  template std::optional<IdenticalComponents> match_identical(const Csr<T>&, const T*, const bool*);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
