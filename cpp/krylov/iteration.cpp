#include "krylov/iteration.hpp"

#include <limits>

#include "kernels/vector.hpp"
#include "krylov/symmetry.hpp"

namespace fastsaddle {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
// Steps between looks at the true residual, which keep a good iterate from being lost.
constexpr int review_period = 64;
// A run restarts once its estimate has fallen by this while the true residual has not halved.
constexpr double widest_gap = 1e-2;
// A better iterate replaces the one kept, unless it is this much larger and may have blown up.
constexpr double sudden_growth = 1e3;
constexpr double rounding_weight = 30;

template <class T>
void assign_or_zero(std::size_t n, const T* source, T* target) {
  source ? copy(n, source, target) : scale(n, 0.0, target);
}

}  // namespace

template <class T>
Iteration<T>::Iteration(const Operator<T>& K, const Operator<T>* M, const T* b, const T* x0,
                        const StoppingRule& rule)
    : K(K), M(M), n(K.rows()), rule(rule), b_(b), x0_(x0), x_(n), r_(n), b_norm_(norm(n, b)) {
  require(std::isfinite(b_norm_), "b is too large: its norm overflows");
  tolerance_ = std::max(rule.rtol * b_norm_, rule.atol);
  if (b_norm_ == 0) x0_ = nullptr;
  assign_or_zero(n, x0_, x());
  if (x0_) {
    measure();
  } else {
    copy(n, b, r_.data());
    residual_ = b_norm_;
    measured_ = true;
  }
  first_residual_ = best_residual_ = reviewed_residual_ = residual_;
  history_.push_back(b_norm_ == 0 ? 0 : residual_ / b_norm_);
}

template <class T>
double Iteration<T>::measure() {
  if (measured_) return residual_;
  K.apply_add(T(-1), x(), T(1), b_, r_.data());
  residual_ = norm(n, r_.data());
  measured_ = true;
  if (residual_ < best_residual_ && residual_ > tolerance_) {
    const double size = norm(n, x());
    if (kept_.empty() || size > sudden_growth * kept_.back().first_size) {
      kept_.push_back({Array<T>(n), 0, size});
    }
    copy(n, x(), kept_.back().x.data());
    best_residual_ = kept_.back().residual = residual_;
  }
  return residual_;
}

// How far rounding moves the product with v, from the same product at another scale.
template <class T>
double Iteration<T>::rounding_in_product(const T* v) {
  constexpr double factor = 0.7;
  Array<T> scaled(n), difference(n);
  copy(n, v, scaled.data());
  scale(n, factor, scaled.data());
  K.apply(v, r_.data());
  K.apply_add(T(1), scaled.data(), T(-factor), r_.data(), difference.data());
  const double moved = norm(n, difference.data());
  return std::isfinite(moved) ? moved : 0;  // K has failed since it measured v
}

// An iterate that has run far along a null vector has a residual that is largely rounding, and may
// seem the best by chance. So each is charged for its rounding.
template <class T>
void Iteration<T>::return_to_best() {
  const T* best = x0_;
  residual_ = first_residual_;
  double least =
      residual_ + (x0_ && !kept_.empty() ? rounding_weight * rounding_in_product(x0_) : 0);
  for (const Kept& kept : kept_) {
    const double charged = kept.residual + rounding_weight * rounding_in_product(kept.x.data());
    if (!(charged < least)) continue;
    least = charged;
    best = kept.x.data();
    residual_ = kept.residual;
  }
  assign_or_zero(n, best, x());
}

template <class T>
double Iteration<T>::goal() const {
  return std::max(tolerance_ / length_, epsilon);
}

template <class T>
bool Iteration<T>::restart() {
  if (status_) return false;
  // The last run must have gained something, and a fair share of what it claimed.
  const double least_gain = std::max(0.1 * (1 - estimate_), 1e-8);
  if (measure() <= tolerance_) {
    status_ = Status::converged;
  } else if (!std::isfinite(residual_)) {
    status_ = Status::diverged;
  } else if (steps() >= rule.maxiter) {
    status_ = Status::max_iterations;
  } else if (length_ > 0 && 1 - residual_ / length_ < least_gain) {
    status_ = Status::stagnated;
  }
  if (status_) return false;

  length_ = residual_;
  if (std::isfinite(1 / length_)) {
    scale(n, 1 / length_, r_.data());
  } else {
    for (T& entry : r_) entry /= length_;
  }
  measured_ = false;
  estimate_ = 1;
  trigger_ = goal();
  anchor_residual_ = infinity;
  return true;
}

template <class T>
bool Iteration<T>::count(double estimate) {
  measured_ = false;
  estimate_ = estimate;
  history_.push_back(estimate * (length_ / b_norm_));
  poll_interrupt();
  const bool stop = rule.callback && rule.callback(steps(), history_.back());
  if (!std::isfinite(estimate)) {
    status_ = Status::diverged;
  } else if (rule.trust_estimate && estimate <= tolerance_ / length_) {
    status_ = Status::converged;
  } else if (stop) {
    status_ = Status::stopped;
  } else if (steps() >= rule.maxiter) {
    status_ = Status::max_iterations;
  }
  return !status_;
}

template <class T>
bool Iteration<T>::step(double estimate) {
  if (!count(estimate)) return false;
  if (steps() % review_period == 0) {
    if (!std::isfinite(measure())) return false;
    if (!rule.trust_estimate && residual_ <= tolerance_) return false;
    const bool stalled = best_residual_ > 0.99 * reviewed_residual_;
    reviewed_residual_ = best_residual_;
    if (stalled && symmetry_is_broken()) {
      status_ = Status::not_hermitian;
      return false;
    }
  }
  if (rule.trust_estimate) return estimate > epsilon * epsilon;  // long before it could underflow
  return estimate > trigger_ || still_in_step(estimate);
}

// The estimate says that the run is done. Whether the true residual asks for more of the same run:
// the two may differ by the choice of norm, which more steps cure, or by rounding, which they
// don't.
template <class T>
bool Iteration<T>::still_in_step(double estimate) {
  if (measure() <= tolerance_ || !std::isfinite(residual_) || estimate == 0) return false;
  if (residual_ < 0.5 * anchor_residual_) {
    anchor_residual_ = residual_;
    anchor_estimate_ = estimate;
  } else if (estimate < widest_gap * anchor_estimate_) {
    return false;
  }
  trigger_ = estimate * std::clamp(tolerance_ / residual_, 0.1, 0.9);
  return true;
}

template <class T>
bool Iteration<T>::expect_positive(double value, Status otherwise) {
  if (!std::isfinite(value)) {
    fail(Status::diverged);
  } else if (value <= 0) {
    fail(otherwise);
  }
  return !status_;
}

template <class T>
bool Iteration<T>::symmetry_is_broken() {
  if (!std::exchange(suspects_symmetry_, false)) return false;
  // A preconditioner may work in single precision.
  return asymmetry(K) > 1e-6 || (M && asymmetry(*M) > 1e-4);
}

template <class T>
Outcome<T> Iteration<T>::finish() {
  Status status = status_.value();
  if (measure() <= tolerance_) status = Status::converged;
  if (!std::isfinite(residual_)) status = Status::diverged;
  const bool failed = status != Status::converged && status != Status::stopped;
  // By the method's own norm the last iterate is the best, whatever the true residual says.
  const bool keeps_last = !failed || (rule.trust_estimate && status == Status::max_iterations);
  if (!keeps_last) return_to_best();
  if (failed && symmetry_is_broken()) status = Status::not_hermitian;
  return {std::move(x_), status, b_norm_ == 0 ? 0 : residual_ / b_norm_, std::move(history_)};
}

#define INSTANTIATE(T) template class Iteration<T>;
FASTSADDLE_EACH_WIDE_SCALAR(INSTANTIATE)

}  // namespace fastsaddle
