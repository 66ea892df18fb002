// Operators that present another operator in a different scalar type.
#pragma once

#include "core/operator.hpp"

namespace fastsaddle {

// A real operator acting on complex vectors.
template <class R>
OperatorPtr<std::complex<R>> complexified(OperatorPtr<R> real);

// D Pᵀ Op P D for a square Op of any precision: position i of Op is unknown order[i], scaled by
// scale[i]. The vector is normalised on the way in, so single precision cannot overflow.
template <class Outer, class Inner>
OperatorPtr<Outer> permuted_and_scaled(OperatorPtr<Inner> inner, Array<Index> order,
                                       Array<double> scale);

}  // namespace fastsaddle
