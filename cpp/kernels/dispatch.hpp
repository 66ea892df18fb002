// The run-time choice of instruction set.
#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "kernels/table.hpp"

namespace fastsaddle::kernels {

// The variants that this processor runs, slowest first.
std::vector<std::string> available_variants();
// Throws std::invalid_argument for a variant that is not available.
void select_variant(const std::string& name);
std::string selected_variant();
const Table& table();

// The member of a kernel family for the precisions A and B.
template <class A, class B, class Double, class Single, class Mixed>
const auto& by_precision(const Double& both_double, const Single& both_single, const Mixed& mixed) {
  if constexpr (!std::is_same_v<A, B>) {
    return mixed;
  } else if constexpr (std::is_same_v<A, double>) {
    return both_double;
  } else {
    return both_single;
  }
}

template <class Real>
const Dense<Real>& dense() {
  if constexpr (std::is_same_v<Real, double>) {
    return table().dense_double;
  } else {
    return table().dense_single;
  }
}

}  // namespace fastsaddle::kernels
