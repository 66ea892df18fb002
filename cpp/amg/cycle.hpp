// The multigrid V-cycle.
#pragma once

#include "core/operator.hpp"

namespace fastsaddle {

// One level of a cycle: smooths, corrects from `coarse`, and smooths again. The smoother holds the
// level's matrix. Without `coarse` and the two transfers, the level only smooths twice.
template <class T>
OperatorPtr<T> cycle_level(OperatorPtr<T> smoother, OperatorPtr<T> restriction,
                           OperatorPtr<T> coarse, OperatorPtr<T> interpolation);

}  // namespace fastsaddle
