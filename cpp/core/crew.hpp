// Threads over tasks that depend on each other. A thread with no task helps with the loops of the
// others, so one schedule serves both many small tasks and a few large ones.
#pragma once

#include <cstddef>
#include <functional>

namespace fastsaddle {

class Crew;

// One thread of a crew, as its tasks see it.
class Worker {
 public:
  using Task = std::function<void(Worker&)>;

  Worker(Crew& crew, int index) : crew_(crew), index_(index) {}
  // Below the number of threads that were asked for.
  int index() const { return index_; }
  // The task added last is the first to be taken.
  void spawn(Task task);
  // Throws if the user interrupted or another task has thrown. Long tasks call it between steps.
  void poll();

  // body(i, worker) for each i below count, on this worker and on any that are idle.
  template <class Body>
  void share(std::size_t count, Body body) {
    if (count == 1) return body(0, *this);
    share(
        count,
        [](void* context, std::size_t i, Worker& worker) {
          (*static_cast<Body*>(context))(i, worker);
        },
        &body);
  }

 private:
  void share(std::size_t count, void (*body)(void*, std::size_t, Worker&), void* context);

  Crew& crew_;
  int index_;
};

enum class Interrupts { heeded, ignored };

// Runs `first` and all that it spawns on at most `threads` threads, and rethrows what they throw.
void run_crew(int threads, Interrupts interrupts, Worker::Task first);

}  // namespace fastsaddle
