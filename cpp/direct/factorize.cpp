// The numeric stage: each front is assembled, eliminated as far as is stable, and stored.
#include <cstring>

#include "core/denormals.hpp"
#include "core/pool.hpp"
#include "direct/assembly.hpp"
#include "direct/factors.hpp"
#include "direct/tasks.hpp"
#include "ordering/minimum_fill.hpp"

namespace fastsaddle::direct {
namespace {

struct TooManySmallPivots {};

// Hands out one task's lasting memory, from a block of the size that the analysis predicts and
// from further ones if pivots are delayed.
class Store {
 public:
  Store(std::size_t expected, std::atomic<std::int64_t>& room) : expected_(expected), room_(room) {}

  template <class T>
  T* take(std::size_t count) {
    const std::size_t bytes = (count * sizeof(T) + 15) / 16 * 16;
    if (bytes > left_) {
      left_ = std::max(bytes, blocks.empty() ? expected_ : std::max(expected_, taken_) / 16);
      if ((room_ -= std::int64_t(left_)) < 0) throw OutOfRoom();
      next_ = blocks.emplace_back(left_).data();
    }
    left_ -= bytes;
    taken_ += bytes;
    return reinterpret_cast<T*>(std::exchange(next_, next_ + bytes));
  }

  std::vector<Array<char>> blocks;

 private:
  std::size_t expected_, taken_ = 0, left_ = 0;
  char* next_ = nullptr;
  std::atomic<std::int64_t>& room_;
};

template <class T>
class Factorizer {
 public:
  Factorizer(const Csr<WideOf<T>>& a, Factors<T>& factors, const PivotRule& rule,
             const Limits& limits, int threads)
      : analysis_(*factors.analysis),
        factors_(factors),
        rule_(rule),
        most_small_(limits.small_pivots),
        room_(std::int64_t(std::min(limits.bytes, 4e18))),
        source_(a, factors.scaling, factors.symmetry),
        context_(factors.symmetry, threads),
        assemblers_(threads),
        contributions_(analysis_.fronts) {}

  void run_task(Index task, Worker& worker) {
    const FlushDenormals flush;
    auto& assembler = assemblers_[worker.index()];
    if (!assembler) assembler.emplace(analysis_, source_);
    Store values(expected_bytes(task), room_), labels(expected_label_bytes(task), room_);
    PivotCounts counts;
    for (const Index number : analysis_.tasks.fronts[task]) {
      const std::int64_t before = counts.small;
      factorize_front(number, worker, *assembler, values, labels, counts);
      if (counts.small > before && (small_ += counts.small - before) > most_small_) {
        throw TooManySmallPivots{};
      }
    }
    const std::lock_guard<std::mutex> lock(mutex_);
    factors_.counts.add(counts);
    for (Store* store : {&values, &labels}) {
      for (Array<char>& block : store->blocks) factors_.memory.push_back(std::move(block));
    }
  }

 private:
  static constexpr std::size_t overrun = kernels::overrun_bytes / sizeof(T);

  std::size_t expected_bytes(Index task) const {
    std::size_t bytes = 0;
    for (const Index f : analysis_.tasks.fronts[task]) {
      const std::size_t pivots = analysis_.pivots(f), size = pivots + analysis_.border_size(f);
      bytes += context_.sides * ((trapezoid(pivots, size) + overrun) * sizeof(T) + 15) / 16 * 16;
    }
    return bytes;
  }

  std::size_t expected_label_bytes(Index task) const {
    std::size_t bytes = 0;
    for (const Index f : analysis_.tasks.fronts[task]) {
      const std::size_t pivots = analysis_.pivots(f), size = pivots + analysis_.border_size(f);
      bytes += context_.sides * (size * sizeof(Index) + 15) + pivots * sizeof(InversePivot<T>) + 15;
    }
    return bytes;
  }

  void factorize_front(Index number, Worker& worker, Assembler<T>& assembler, Store& values,
                       Store& labels, PivotCounts& counts) {
    Index summed = analysis_.pivots(number);
    for (const Index child : analysis_.children[number]) summed += contributions_[child].delayed;
    const Index border = analysis_.border_size(number);
    if (summed > analysis_.pivots(number) &&
        double(context_.sides * sizeof(T)) * summed * (summed + border) > double(room_)) {
      throw OutOfRoom();
    }
    Front<T> front(context_, worker, summed, border);
    Panel<T>& panel = factors_.panels[number] = {};
    panel.size = front.size;
    label_rows(number, panel, labels);
    panel.inverse_pivots = labels.take<InversePivot<T>>(summed);
    assembler.fill_panel(front, number, contributions_.data());
    panel.pivots = eliminate(front, rule_, panel.labels, panel.inverse_pivots, counts);
    assembler.add_to_contribution(front, number, contributions_.data());
    for (const Index child : analysis_.children[number]) contributions_[child] = {};
    store_columns(front, panel, values);
    if (panel.pivots < summed) pass_on_delayed(front, panel.pivots);
    contributions_[number] = std::move(front.contribution);
    context_.scratch[worker.index()].panel.trim();
  }

  void label_rows(Index number, Panel<T>& panel, Store& store) const {
    for (int side = 0; side < context_.sides; ++side) {
      Index* next = panel.labels[side] = panel.labels[1] = store.take<Index>(panel.size);
      for (Index i = analysis_.firsts[number]; i < analysis_.firsts[number + 1]; ++i) *next++ = i;
      for (const Index child : analysis_.children[number]) {
        const Panel<T>& from = factors_.panels[child];
        next = std::copy_n(from.labels[side] + from.pivots, contributions_[child].delayed, next);
      }
      std::copy_n(analysis_.border(number), analysis_.border_size(number), next);
    }
  }

  void store_columns(Front<T>& front, Panel<T>& panel, Store& store) const {
    const std::size_t entries = trapezoid(panel.pivots, panel.size);
    for (int side = 0; side < context_.sides; ++side) {
      T* const to = panel.columns[side] = panel.columns[1] = store.take<T>(entries + overrun);
      front.over_columns(0, panel.pivots, panel.size, [&](Index first, Index last) {
        for (Index j = first; j < last; ++j) {
          std::copy_n(front.column(side, j) + j + 1, panel.size - j - 1,
                      to + trapezoid(j, panel.size));
        }
      });
      std::fill_n(to + entries, overrun, T{});
    }
  }

  void pass_on_delayed(Front<T>& front, Index pivots) const {
    const Index delayed = front.contribution.delayed = front.summed - pivots;
    const std::size_t rows = front.size - pivots;
    for (int side = 0; side < context_.sides; ++side) {
      Array<T>& columns = front.contribution.delayed_columns[side] = Array<T>(delayed * rows);
      for (Index j = 0; j < delayed; ++j) {
        std::copy_n(front.column(side, pivots + j) + pivots + j, rows - j, &columns[j * rows + j]);
      }
    }
  }

  const Analysis& analysis_;
  Factors<T>& factors_;
  const PivotRule rule_;
  const std::int64_t most_small_;
  std::atomic<std::int64_t> room_, small_{0};
  const Source<T> source_;
  FrontContext<T> context_;
  std::vector<std::optional<Assembler<T>>> assemblers_;
  std::vector<Contribution<T>> contributions_;
  std::mutex mutex_;
};

// Numbers the pivots task by task, and turns the labels into what a solve needs.
template <class T>
void prepare_for_solves(Factors<T>& factors) {
  const Analysis& analysis = *factors.analysis;
  const Tasks& tasks = analysis.tasks;
  std::vector<Index> ends(tasks.count);
  for (Index task = 0, step = 0; task < tasks.count; ends[task++] = step) {
    for (const Index f : tasks.fronts[task]) {
      Panel<T>& panel = factors.panels[f];
      panel.first_step = std::exchange(step, step + panel.pivots);
      factors.widest = std::max(factors.widest, panel.size);
      factors.entries += double(trapezoid(panel.pivots, panel.size) + panel.pivots);
      factors.flops += ordering::front_flops(panel.pivots, panel.size - panel.pivots);
    }
  }
  parallel_for(
      factors.sides(),
      [&](std::size_t side) {
        // For each position: the step that eliminates it, and its latest slot.
        Array<Index> steps(analysis.size), slot_of(analysis.size, -1);
        for (const Panel<T>& panel : factors.panels) {
          for (Index i = 0; i < panel.pivots; ++i) {
            Index& label = panel.labels[side][i];
            steps[label] = panel.first_step + i;
            label = analysis.order[label];
          }
        }
        std::vector<Slots>& slots = factors.slots[side];
        slots.resize(tasks.count);
        Offset next = analysis.size;
        for (Index task = 0; task < tasks.count; ++task) {
          Slots& own = slots[task];
          own.first = next;
          const auto place = [&](Index& label) {
            if (steps[label] >= ends[task] && slot_of[label] < own.first) {
              if (next == INT32_MAX) throw std::length_error("the fronts have too many rows");
              slot_of[label] = Index(next++);
              own.links.push_back(label);
            }
            label = steps[label] < ends[task] ? steps[label] : slot_of[label];
          };
          for (const Index child : tasks.children[task]) {
            for (Index& label : slots[child].links) place(label);
          }
          for (const Index f : tasks.fronts[task]) {
            const Panel<T>& panel = factors.panels[f];
            for (Index i = panel.pivots; i < panel.size; ++i) place(panel.labels[side][i]);
          }
        }
      },
      analysis.size);
  for (int side = 0; side < factors.sides(); ++side) {
    factors.working_size = std::max(factors.working_size, factors.slots[side].back().first);
  }
}

}  // namespace

template <class T>
std::size_t Factors<T>::bytes() const {
  std::size_t total =
      analysis->bytes() + scaling.left.bytes() + scaling.right.bytes() + panels.bytes();
  for (const Array<char>& block : memory) total += block.bytes();
  return total;
}

template <class T>
std::shared_ptr<Factors<T>> factorize(const Csr<WideOf<T>>& a,
                                      std::shared_ptr<const Analysis> analysis, Scaling scaling,
                                      Symmetry symmetry, const PivotRule& rule,
                                      const Limits& limits) {
  const Pool pool;
  const auto factors = std::make_shared<Factors<T>>();
  const Tasks& tasks = analysis->tasks;
  const int threads = team_size(std::size_t(analysis->counts.entries / 8));
  factors->panels = Array<Panel<T>>(analysis->fronts);
  factors->analysis = std::move(analysis);
  factors->scaling = std::move(scaling);
  factors->symmetry = symmetry;
  try {
    Factorizer<T> factorizer(a, *factors, rule, limits, threads);
    run_upwards(tasks, threads, Interrupts::heeded,
                [&](Index task, Worker& worker) { factorizer.run_task(task, worker); });
  } catch (const TooManySmallPivots&) {
    return nullptr;
  } catch (const Breakdown&) {
    return nullptr;
  }
  prepare_for_solves(*factors);
  return factors;
}

#define INSTANTIATE(T)                                                                     \
  template struct Factors<T>;                                                              \
  template std::shared_ptr<Factors<T>> factorize(const Csr<WideOf<T>>&,                    \
                                                 std::shared_ptr<const Analysis>, Scaling, \
                                                 Symmetry, const PivotRule&, const Limits&);
FASTSADDLE_EACH_SCALAR(INSTANTIATE)

}  // namespace fastsaddle::direct
