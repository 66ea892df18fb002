// The stopping rule that all methods share. A method has this shape:
//
//   while (it.restart()) {
//     start from it.direction();
//     do { take a step, and add it.length() times its correction to it.x() } while (it.step(e));
//   }
//
// Each run solves for a residual of norm 1, so the scale of b never enters a recurrence. The
// estimate e is the method's own norm of the residual over that at the start of the run.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/operator.hpp"

namespace fastsaddle {

// The members of Python's Status, in its order.
enum class Status {
  converged,
  max_iterations,
  stagnated,
  diverged,
  breakdown,
  stopped,
  not_hermitian,
  indefinite_matrix,
  indefinite_preconditioner,
  inconsistent,
};

struct StoppingRule {
  double rtol, atol;
  int maxiter;
  bool trust_estimate;                        // success needs no recomputed residual
  std::function<bool(int, double)> callback;  // true stops; may be empty
};

template <class T>
struct Outcome {
  Array<T> x;
  Status status;
  double residual;              // recomputed, over ‖b‖
  std::vector<double> history;  // at the start and after each step
};

template <class T>
class Iteration {
 public:
  // M and x0 may be null. All are borrowed.
  Iteration(const Operator<T>& K, const Operator<T>* M, const T* b, const T* x0,
            const StoppingRule& rule);

  const Operator<T>& K;
  const Operator<T>* const M;
  const std::size_t n;
  const StoppingRule& rule;

  T* x() { return x_.data(); }
  // A failure is then put down to K or M if either is not Hermitian.
  void assume_hermitian() { suspects_symmetry_ = true; }

  // Begins a run from the true residual, unless the solve is over.
  bool restart();
  // That residual is length() direction(). The direction lasts until the first step().
  const T* direction() const { return r_.data(); }
  double length() const { return length_; }
  // The estimate at which this run has done enough.
  double goal() const;

  // Counts a step that x has taken. False ends the run.
  bool step(double estimate);
  // The same for a method that forms x only at the end of a run, and watches goal() itself.
  bool count(double estimate);
  // Ends the solve, unless x turns out to be good enough.
  void fail(Status cause) {
    status_ = cause;
    measured_ = false;  // x may have moved since the last step that was counted
  }
  // Fails unless `value`, a quadratic form that should be positive, is so.
  bool expect_positive(double value, Status otherwise);

  Outcome<T> finish();

 private:
  struct Kept {
    Array<T> x;
    double residual, first_size;  // the norm of the first iterate that had this place
  };

  double measure();
  double rounding_in_product(const T* v);
  void return_to_best();
  bool still_in_step(double estimate);
  bool symmetry_is_broken();
  int steps() const { return static_cast<int>(history_.size()) - 1; }

  const T *b_, *x0_;
  Array<T> x_, r_;
  std::vector<Kept> kept_;  // each is better than the start, and better and larger than the last
  double b_norm_, tolerance_;
  double residual_ = 0, first_residual_ = 0, best_residual_ = 0, reviewed_residual_ = 0;
  bool measured_ = false;  // r_ and residual_ belong to x_
  bool suspects_symmetry_ = false;
  std::optional<Status> status_;
  std::vector<double> history_;

  // Of the current run.
  double length_ = 0, estimate_ = 1, trigger_ = 0;
  double anchor_estimate_ = 0, anchor_residual_ = 0;  // when the residual last followed
};

}  // namespace fastsaddle
