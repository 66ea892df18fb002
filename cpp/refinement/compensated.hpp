// A sum of products that owes nothing to the luck of rounding (Ogita, Rump and Oishi 2005).
#pragma once

#include <cstdint>
#include <cstring>

namespace fastsaddle {

class CompensatedSum {
 public:
  explicit CompensatedSum(double first) : sum_(first) {}

  // The product of the leading halves is exact, so it does not matter whether the compiler fuses
  // it.
  void add_product(double a, double b) {
    const double a_high = leading_half(a), b_high = leading_half(b), product = a_high * b_high;
    const double sum = sum_ + product, taken = sum - sum_;
    error_ +=
        (sum_ - (sum - taken)) + (product - taken) + (a_high * (b - b_high) + (a - a_high) * b);
    sum_ = sum;
  }
  double value() const { return sum_ + error_; }

 private:
  static double leading_half(double x) {
    std::uint64_t bits;
    std::memcpy(&bits, &x, sizeof x);
    bits &= ~std::uint64_t{0} << 27;
    std::memcpy(&x, &bits, sizeof x);
    return x;
  }

  double sum_, error_ = 0;
};

}  // namespace fastsaddle
