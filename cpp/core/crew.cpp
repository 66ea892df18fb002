#include "core/crew.hpp"

#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "core/relax.hpp"
#include "core/threads.hpp"

namespace fastsaddle {
namespace {

struct Abandoned {};

struct Loop {
  void (*body)(void*, std::size_t, Worker&);
  void* context;
  std::size_t count;
  std::atomic<std::size_t> next{0};
};

// Where a worker offers its loop. The loop outlives its visitors.
struct alignas(64) Offer {
  std::atomic<Loop*> loop{nullptr};
  std::atomic<int> visitors{0};
};

// Spins, then lets other threads have the core, and at last sleeps.
class Patience {
 public:
  void wait() {
    if (++turns_ < 2000) {
      relax();
    } else if (turns_ < 10000) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
      --turns_;
    }
  }

 private:
  int turns_ = 0;
};

}  // namespace

class Crew {
 public:
  Crew(int threads, Interrupts interrupts) : offers_(threads), interrupts_(interrupts) {}

  void add(Worker::Task task) {
    const std::lock_guard<std::mutex> lock(mutex_);
    ready_.push_back(std::move(task));
    ++unfinished_;
    ++waiting_;
  }

  void serve(Worker& worker) {
    for (Patience patience; unfinished_ > 0 && !failed_;) {
      guarded([&] {
        poll(worker);
        if (run_task(worker) || help(worker)) {
          patience = {};
        } else {
          patience.wait();
        }
      });
    }
  }

  void share(Worker& worker, Loop& loop) {
    Offer& offer = offers_[worker.index()];
    offer.loop = &loop;
    work_on(loop, worker);
    offer.loop = nullptr;
    for (Patience patience; offer.visitors > 0;) patience.wait();
    if (failed_) throw Abandoned{};
  }

  void poll(const Worker& worker) {
    if (failed_) throw Abandoned{};
    // Only the calling thread sees signals.
    if (worker.index() == 0 && interrupts_ == Interrupts::heeded) poll_interrupt();
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <class Body>
  void guarded(Body body) {
    try {
      body();
    } catch (const Abandoned&) {
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      // The calling thread's comes first, since it may be the user's interrupt.
      if (!failure_ || std::this_thread::get_id() == caller_) failure_ = std::current_exception();
      failed_ = true;
    }
  }

  bool run_task(Worker& worker) {
    if (waiting_ == 0) return false;
    std::unique_lock<std::mutex> lock(mutex_);
    if (ready_.empty()) return false;
    const Worker::Task task = std::move(ready_.back());
    ready_.pop_back();
    --waiting_;
    lock.unlock();
    task(worker);
    --unfinished_;
    return true;
  }

  bool help(Worker& worker) {
    bool helped = false;
    for (Offer& offer : offers_) {
      if (offer.loop == nullptr) continue;
      ++offer.visitors;
      if (Loop* loop = offer.loop) helped |= work_on(*loop, worker);
      --offer.visitors;
    }
    return helped;
  }

  bool work_on(Loop& loop, Worker& worker) {
    bool worked = false;
    guarded([&] {
      for (std::size_t i; loop.next < loop.count && (i = loop.next++) < loop.count; worked = true) {
        loop.body(loop.context, i, worker);
        poll(worker);
      }
    });
    return worked;
  }

  std::vector<Offer> offers_;
  const Interrupts interrupts_;
  const std::thread::id caller_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::vector<Worker::Task> ready_;
  std::atomic<std::size_t> unfinished_{0}, waiting_{0};
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
};

void Worker::spawn(Task task) { crew_.add(std::move(task)); }
void Worker::poll() { crew_.poll(*this); }

void Worker::share(std::size_t count, void (*body)(void*, std::size_t, Worker&), void* context) {
  Loop loop{body, context, count};
  crew_.share(*this, loop);
}

void run_crew(int threads, Interrupts interrupts, Worker::Task first) {
  Crew crew(threads, interrupts);
  crew.add(std::move(first));
  parallel_team(threads, [&](int member, int) {
    Worker worker(crew, member);
    crew.serve(worker);
  });
  crew.rethrow();
}

}  // namespace fastsaddle
