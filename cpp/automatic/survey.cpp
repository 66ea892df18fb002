#include "automatic/survey.hpp"

#include "core/magnitude.hpp"

namespace fastsaddle {
namespace {

void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address, 0, 2);
#endif
}

template <class T>
void note_rows(const Csr<T>& a, Index first, Index last, double dominance, T* diagonal,
               RowNotes& notes) {
  const Index *starts = a.starts.data(), *columns = a.columns.data();
  const T* values = a.values.data();
  const std::ptrdiff_t entries = a.entries(), ahead = starts[last] - starts[first];
  std::ptrdiff_t fetched = starts[last];
  Index positive = 0, negative = 0, most = a.length(notes.longest);
  for (Index i = first; i < last; ++i) {
    const Index begin = starts[i], end = starts[i + 1];
    if (begin == end) {
      diagonal[i] = T{};
      notes.empty.push_back(i);
      continue;
    }
    // These rows are in the cache by now, so the next can be fetched meanwhile.
    do {
      prefetch(values + std::min(fetched, entries));
      prefetch(columns + std::min(fetched, entries));
      fetched += 64 / sizeof(T);
    } while (fetched + 64 < end + ahead);
    fetched = std::min(fetched, end + ahead);
    Index at = begin;
    while (at < end - 1 && columns[at] < i) ++at;
    const T centre = diagonal[i] = columns[at] == i ? values[at] : T{};
    positive += std::real(centre) > 0;
    negative += std::real(centre) < 0;
    if (end - begin > most) most = end - begin, notes.longest = i;
    // One other entry nearly always shows that a row is ordinary.
    const Index other = at == end - 1 ? begin : end - 1;
    if (other != at && magnitude_bound(values[other]) > 4 * dominance * magnitude_bound(centre)) {
      continue;
    }
    double size = 0;
    for (Index k = begin; k < end; ++k) size += magnitude(values[k]);
    if (size == 0) notes.empty.push_back(i);
    if (size * (1 - dominance) < magnitude(centre)) notes.dominant.push_back(i);
  }
  notes.positive += positive;
  notes.negative += negative;
}

template <class T>
RowNotes joined(const Csr<T>& a, RowNotes notes, const RowNotes& later) {
  notes.add(later);
  notes.positive += later.positive;
  notes.negative += later.negative;
  if (a.length(later.longest) > a.length(notes.longest)) notes.longest = later.longest;
  notes.dominant.insert(notes.dominant.end(), later.dominant.begin(), later.dominant.end());
  notes.empty.insert(notes.empty.end(), later.empty.begin(), later.empty.end());
  return notes;
}

}  // namespace

template <class T>
Survey<T> survey(const Csr<T>& given, bool copy, const Csr<T>* earlier, double dominance) {
  check_starts(given);
  const bool may_match =
      earlier && earlier->rows == given.rows &&
      std::equal(given.starts.begin(), given.starts.end(), earlier->starts.begin());
  Csr<T> a = given.share();
  if (copy) a.values = Array<T>(given.entries());
  if (may_match) {
    a.starts = earlier->starts.share();
    a.columns = earlier->columns.share();
  } else if (copy) {
    a.starts = given.starts.copy();
    a.columns = Array<Index>(given.entries());
  }
  Array<T> diagonal(a.rows);
  std::atomic<bool> differs{false};
  const auto part = [&](Index from, Index to) {
    RowNotes notes;
    each_run(a.starts.data(), from, to, [&](Index first, Index last) {
      const Index begin = a.starts[first], count = a.starts[last] - begin;
      const Index* columns = given.columns.data() + begin;
      if (may_match && !std::equal(columns, columns + count, a.columns.data() + begin)) {
        differs = true;
      }
      if (differs.load(std::memory_order_relaxed)) return;
      if (copy && !may_match) std::copy_n(columns, count, a.columns.data() + begin);
      if (copy) std::copy_n(given.values.data() + begin, count, a.values.data() + begin);
      notes.add(inspect_rows(a, first, last));
      note_rows(given, first, last, dominance, diagonal.data(), notes);
    });
    return notes;
  };
  // Not parallel_reduce's own join, which would copy the growing lists for each chunk.
  RowNotes notes;
  parallel_reduce(a.rows, RowNotes{}, part, [&](const RowNotes& none, const RowNotes& later) {
    notes = joined(a, std::move(notes), later);
    return none;
  });
  poll_interrupt();
  if (differs) {
    a = {};
    return survey<T>(given, copy, nullptr, dominance);
  }
  return {std::move(a), std::move(diagonal), std::move(notes), may_match};
}

#define INSTANTIATE(T) template Survey<T> survey(const Csr<T>&, bool, const Csr<T>*, double);
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
