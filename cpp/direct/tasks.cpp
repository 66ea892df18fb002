#include "direct/tasks.hpp"

#include <numeric>

namespace fastsaddle::direct {
namespace {

constexpr double wanted_subtrees = 128;
// In operations of a dense product: about a tenth of a millisecond.
constexpr double least_cost = 1e7;

}  // namespace

Tasks group_into_tasks(const Array<Index>& parents, Array<double> costs) {
  const Index fronts = Index(parents.size());
  const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
  const double grain = std::max(total / wanted_subtrees, least_cost);
  // One more front stands above all the roots.
  Array<Index> above(fronts), task_of(std::size_t(fronts) + 1);
  for (Index f = 0; f < fronts; ++f) {
    above[f] = parents[f] < 0 ? fronts : parents[f];
    if (parents[f] >= 0) costs[parents[f]] += costs[f];
  }
  const Classes children(above.data(), fronts, fronts + 1);

  std::vector<Index> task_parents{-1}, bundle;
  task_of[fronts] = 0;
  for (Index f = fronts; f >= 0; --f) {
    const Index own = task_of[f];
    const auto new_task = [&] {
      task_parents.push_back(own);
      return Index(task_parents.size() - 1);
    };
    for (const Index child : children[f]) task_of[child] = own;
    if ((f == fronts ? total : costs[f]) <= grain) continue;
    const std::size_t before = task_parents.size();
    double bundled = 0;
    Index large = 0;
    bundle.clear();
    for (const Index child : children[f]) {
      if (costs[child] > grain) {
        ++large;
        continue;
      }
      bundle.push_back(child);
      if ((bundled += costs[child]) < grain / 4) continue;
      const Index task = new_task();
      for (const Index member : bundle) task_of[member] = task;
      bundle.clear();
      bundled = 0;
    }
    if (large == 1 && task_parents.size() == before) continue;
    for (const Index child : children[f]) {
      if (costs[child] > grain) task_of[child] = new_task();
    }
  }

  Tasks tasks;
  const Index last = (tasks.count = Index(task_parents.size())) - 1;
  tasks.parents = Array<Index>(tasks.count);
  for (Index t = 0; t <= last; ++t) tasks.parents[last - t] = t ? last - task_parents[t] : -1;
  for (Index& task : task_of) task = last - task;
  tasks.fronts = Classes(task_of.data(), fronts, tasks.count);
  tasks.children = Classes(tasks.parents.data(), tasks.count, tasks.count);
  return tasks;
}

void run_upwards(const Tasks& tasks, int threads, Interrupts interrupts, const TaskBody& body) {
  std::vector<std::atomic<Index>> awaited(tasks.count);
  for (Index t = 0; t < tasks.count; ++t) awaited[t] = tasks.children.size(t);
  // Whoever finishes the last child goes on to the parent, so few updates wait at once.
  const auto climb = [&](Index task, Worker& worker) {
    do body(task, worker);
    while ((task = tasks.parents[task]) >= 0 && --awaited[task] == 0);
  };
  run_crew(threads, interrupts, [&](Worker& worker) {
    for (Index t = tasks.count - 1; t >= 0; --t) {
      if (tasks.children.size(t) == 0) worker.spawn([&climb, t](Worker& own) { climb(t, own); });
    }
  });
}

void run_downwards(const Tasks& tasks, int threads, const TaskBody& body) {
  const TaskBody descend = [&](Index task, Worker& worker) {
    body(task, worker);
    for (const Index child : tasks.children[task]) {
      worker.spawn([&descend, child](Worker& own) { descend(child, own); });
    }
  };
  run_crew(threads, Interrupts::ignored, [&](Worker& worker) { descend(tasks.count - 1, worker); });
}

}  // namespace fastsaddle::direct
