#include "bindings/bindings.hpp"
#include "refinement/residual.hpp"
#include "refinement/scales.hpp"

namespace fastsaddle {
namespace {

// A new array, filled without the GIL.
template <class T, class Fill>
py::array filled(std::size_t size, Fill fill) {
  Array<T> out(size);
  without_gil([&] { fill(out.data()); });
  return to_numpy(std::move(out));
}

// body(k, b, x), with the vectors as pointers of their own type.
template <class Body>
py::object on_iterate(const Matrix& matrix, const py::array& b, const py::array& x, Body body) {
  const auto call = [&](const auto& k, auto scalar) -> py::object {
    using X = decltype(scalar);
    return body(k, input<X>(b, k.rows), input<X>(x, k.cols));
  };
  if (!holds_complex(b)) return call(typed<double>(matrix), double{});
  return visit(matrix, [&](const auto& k) { return call(k, Complex{}); });
}

template <class Pointer>
using Pointee = std::remove_const_t<std::remove_pointer_t<Pointer>>;

py::tuple pair_of(Squares sums) { return py::make_tuple(sums.plain, sums.scaled); }

py::object residual_of(const Matrix& matrix, const py::array& b, const py::array& x,
                       const std::optional<py::array>& units) {
  return on_iterate(matrix, b, x, [&](const auto& k, auto right, auto guess) -> py::object {
    const double* weights = input<double>(units, k.rows);
    Measures found;
    const py::array r = filled<Pointee<decltype(right)>>(
        k.rows, [&](auto* out) { found = residual(k, right, guess, weights, out); });
    if (!units) return r;
    return py::make_tuple(r, pair_of(found.residual), pair_of(found.terms));
  });
}

// The order and the scaling of the working unknowns, checked once.
struct ScaledPermutation {
  ScaledPermutation(const py::array& places, const py::array& rows, const py::array& columns)
      : n(places.size()),
        order(borrow_indices(places, n, Index(n))),
        row_factors(borrow<double>(rows, n)),
        column_factors(borrow<double>(columns, n)) {}

  template <class X>
  py::array gathered(const py::array& r, double unit, bool single) const {
    const X* in = input<X>(r, n);
    const auto fill = [&](auto* out) {
      gather(n, order.data(), row_factors.data(), unit, in, out);
    };
    return single ? filled<NarrowOf<X>>(n, fill) : filled<X>(n, fill);
  }

  template <class X>
  py::array corrected(const py::array& x, const py::array& correction, double unit) const {
    const X *old = input<X>(x, n), *change = input<X>(correction, n);
    return filled<X>(n, [&](X* out) {
      correct(n, order.data(), column_factors.data(), unit, change, old, out);
    });
  }

  std::size_t n;
  Array<Index> order;
  Array<double> row_factors, column_factors;
};

}  // namespace

void bind_refinement(py::module_ module) {
  module.def("reciprocal_roots", [](const py::array& x) {
    return to_numpy(reciprocal_roots(input<double>(x, x.size()), x.size()));
  });
  module.def("products", [](const py::array& x, const py::array& y) {
    return to_numpy(products(input<double>(x, x.size()), input<double>(y, x.size()), x.size()));
  });
  module.def("joined", [](const py::array& x, const py::array& y) {
    return to_numpy(
        joined(input<double>(x, x.size()), x.size(), input<double>(y, y.size()), y.size()));
  });
  module.def("zeros_like", [](const py::array& x) {
    return holds_complex(x) ? to_numpy(Array<Complex>(x.size(), 0.0))
                            : to_numpy(Array<double>(x.size(), 0.0));
  });
  module.def("squares", [](const py::array& r, const py::array& units) {
    const std::size_t n = r.size();
    const double* weights = input<double>(units, n);
    const auto of = [&](auto* in) { return without_gil([&] { return squares(n, in, weights); }); };
    return pair_of(holds_complex(r) ? of(input<Complex>(r, n)) : of(input<double>(r, n)));
  });
  module.def("residual", [](const Matrix& m, const py::array& b, const py::array& x) {
    return residual_of(m, b, x, std::nullopt);
  });
  module.def("measured_residual", &residual_of);
  module.def("exact_residual", [](const Matrix& m, const py::array& b, const py::array& x) {
    return on_iterate(m, b, x, [](const auto& k, auto right, auto guess) {
      using X = Pointee<decltype(right)>;
      return filled<X>(k.rows, [&](X* out) { exact_residual(k, right, guess, out); });
    });
  });
  module.def("rounding_scale", [](const Matrix& m, const py::array& b, const py::array& x) {
    return on_iterate(m, b, x, [](const auto& k, auto right, auto guess) {
      return filled<double>(k.rows, [&](double* out) { rounding_scale(k, right, guess, out); });
    });
  });
  module.def("outstanding", [](const Matrix& m, const py::array& b, const py::array& x,
                               const py::array& r, double least, double rounding) {
    return on_iterate(m, b, x, [&](const auto& k, auto right, auto guess) {
      using X = Pointee<decltype(right)>;
      const X* left = input<X>(r, k.rows);
      return filled<X>(k.rows,
                       [&](X* out) { outstanding(k, right, guess, left, least, rounding, out); });
    });
  });
  py::class_<ScaledPermutation>(module, "ScaledPermutation")
      .def(py::init<const py::array&, const py::array&, const py::array&>())
      .def("gathered",
           [](const ScaledPermutation& map, const py::array& r, double unit, bool single) {
             return holds_complex(r) ? map.gathered<Complex>(r, unit, single)
                                     : map.gathered<double>(r, unit, single);
           })
      .def("corrected", [](const ScaledPermutation& map, const py::array& x,
                           const py::array& change, double unit) {
        return holds_complex(x) ? map.corrected<Complex>(x, change, unit)
                                : map.corrected<double>(x, change, unit);
      });
}

}  // namespace fastsaddle
