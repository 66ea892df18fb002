// The division of a tree of fronts among threads.
#pragma once

#include <functional>

#include "core/crew.hpp"
#include "direct/analysis.hpp"

namespace fastsaddle::direct {

// Small subtrees are bundled, and a chain of fronts stays in one task.
Tasks group_into_tasks(const Array<Index>& parents, Array<double> costs);

using TaskBody = std::function<void(Index task, Worker&)>;

// Runs each task after its children, or after its parent.
void run_upwards(const Tasks& tasks, int threads, Interrupts interrupts, const TaskBody& body);
void run_downwards(const Tasks& tasks, int threads, const TaskBody& body);

}  // namespace fastsaddle::direct
