#include "automatic/blocks.hpp"
#include "automatic/labels.hpp"
#include "automatic/refinement.hpp"
#include "automatic/scales.hpp"
#include "automatic/structure.hpp"
#include "automatic/survey.hpp"
#include "bindings/bindings.hpp"

namespace fastsaddle {
namespace {

// A new array, filled without the GIL.
template <class T, class Fill>
py::array filled(std::size_t size, Fill fill) {
  Array<T> out(size);
  without_gil([&] { fill(out.data()); });
  return to_numpy(std::move(out));
}

bool holds_complex(const py::array& x) { return x.dtype().kind() == 'c'; }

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

template <class T>
py::tuple arrays_of(const Csr<T>& a) {
  return py::make_tuple(to_numpy(a.values.share()), to_numpy(a.columns.share()),
                        to_numpy(a.starts.share()));
}

template <class T>
py::tuple survey_of(Index size, const py::array& starts, const py::array& columns,
                    const py::array& values, bool copy, const Matrix* earlier, double dominance) {
  const Csr<T> given{size, size, borrow<Index>(starts, starts.size()),
                     borrow<Index>(columns, columns.size()), borrow<T>(values, values.size())};
  const Csr<T>* old = earlier ? std::get_if<Csr<T>>(&earlier->csr) : nullptr;
  Survey<T> found = without_gil([&] { return survey(given, copy, old, dominance); });
  const RowNotes& notes = found.notes;
  const auto listed = [](const std::vector<Index>& rows) {
    return to_numpy(Array<Index>::copy_of(rows.data(), rows.size()));
  };
  const py::dict facts("diagonal"_a = to_numpy(std::move(found.diagonal)),
                       "positive"_a = notes.positive, "negative"_a = notes.negative,
                       "longest"_a = notes.longest, "dominant"_a = listed(notes.dominant),
                       "empty"_a = listed(notes.empty), "has_zeros"_a = notes.has_zeros,
                       "same_pattern"_a = found.same_pattern);
  return py::make_tuple(Matrix(std::move(found.matrix)), notes.canonical, notes.nonfinite_row,
                        facts);
}

py::tuple scales_of(const Matrix& matrix, const py::array& diagonal, const py::array& dual,
                    double dual_factor) {
  return visit(matrix, [&](const auto& k) -> py::tuple {
    require(k.rows == k.cols, "the matrix must be square");
    const auto* centre = input<ScalarOf<decltype(k)>>(diagonal, k.rows);
    const bool* mask = input<bool>(dual, k.rows);
    Scales scales = without_gil([&] { return block_scales(k, centre, mask, dual_factor); });
    return py::make_tuple(to_numpy(std::move(scales.diagonals)), to_numpy(std::move(scales.units)));
  });
}

py::object cut(const Matrix& matrix, const py::array& diagonal, const py::array& diagonals,
               const py::array& order, Index n, int copies, double dual_factor, bool is_tidy) {
  return visit(matrix, [&](const auto& k) -> py::object {
    require(k.rows == k.cols && 0 <= n && n <= k.rows, "the split does not fit the matrix");
    require(copies > 0 && n % copies == 0, "the blocks must be of equal size");
    const auto* centre = input<ScalarOf<decltype(k)>>(diagonal, k.rows);
    const Array<double> sizes = borrow<double>(diagonals, k.rows);
    const Array<Index> listed = borrow_indices(order, k.rows, k.rows);
    auto cut = without_gil([&] {
      return cut_blocks(k, centre, sizes, Cut{listed.data(), n, copies, dual_factor, is_tidy});
    });
    if (!cut) return py::none();
    return py::make_tuple(Matrix(std::move(cut->a)), Matrix(std::move(cut->bt)),
                          Matrix(std::move(cut->b)), Matrix(std::move(cut->c)),
                          to_numpy(std::move(cut->row_factors)),
                          to_numpy(std::move(cut->diagonals)));
  });
}

py::array labels_of(const Matrix& matrix, const py::array& signatures, const py::array& roots,
                    int count) {
  const Csr<double>& a = typed<double>(matrix);
  require(a.rows == a.cols, "the matrix must be square");
  require(0 < count && count <= most_labels, "there must be one to three labels");
  const float* rows = input<float>(signatures, std::size_t(a.rows) * signature_length);
  const Array<Index> listed = borrow_indices(roots, a.rows, a.rows);
  return to_numpy(without_gil([&] { return grow_labels(a, rows, listed.data(), count); }));
}

// The order and the scaling of the working unknowns, checked once.
struct Frame {
  Frame(const py::array& places, const py::array& rows, const py::array& columns)
      : n(places.size()),
        order(borrow_indices(places, n, Index(n))),
        row_factors(borrow<double>(rows, n)),
        column_factors(borrow<double>(columns, n)) {}

  template <class X>
  py::array inward(const py::array& r, double unit, bool single) const {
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

void bind_automatic(py::module_ module) {
  module.def("row_magnitudes", [](const Matrix& m) {
    return visit(m,
                 [](auto& a) { return to_numpy(without_gil([&] { return row_magnitudes(a); })); });
  });
  module.def("row_squares", [](const Matrix& m, const py::array& weights) {
    return visit(m, [&](auto& a) {
      const double* factors = input<double>(weights, a.cols);
      return to_numpy(without_gil([&] { return row_squares(a, factors); }));
    });
  });
  module.def(
      "annihilates_constant",
      [](const Matrix& m, const std::optional<py::array>& columns) {
        return visit(m, [&](auto& a) {
          require(!columns || a.rows == a.cols, "the matrix must be square");
          const bool* mask = input<bool>(columns, a.cols);
          return without_gil([&] { return annihilates_constant(a, mask); });
        });
      },
      "a"_a, "columns"_a = py::none());
  module.def("repeated_block", [](const Matrix& m, int copies) {
    return visit(m, [&](auto& a) -> std::optional<Matrix> {
      require(copies > 0 && a.rows == a.cols && a.rows % copies == 0,
              "the blocks must be of equal size");
      auto block = without_gil([&] { return repeated_block(a, copies); });
      if (!block) return std::nullopt;
      return Matrix(std::move(*block));
    });
  });
  module.def("survey",
             [](Index size, const py::array& starts, const py::array& columns,
                const py::array& values, bool copy, const Matrix* earlier, double dominance) {
               const auto of = holds_complex(values) ? survey_of<Complex> : survey_of<double>;
               return of(size, starts, columns, values, copy, earlier, dominance);
             });
  module.def("arrays",
             [](const Matrix& m) { return visit(m, [](auto& a) { return arrays_of(a); }); });
  module.def("same_couplings", [](const Matrix& m, const Matrix& earlier, const py::array& dual) {
    return visit(m, [&](auto& a) {
      const auto& other = typed<ScalarOf<decltype(a)>>(earlier);
      const bool* mask = input<bool>(dual, a.rows);
      // A survey makes matrices of one pattern share their indices.
      return a.rows == a.cols && a.columns.data() == other.columns.data() &&
             a.starts.data() == other.starts.data() && a.rows == other.rows &&
             without_gil([&] { return same_couplings(a, other, mask); });
    });
  });
  module.def("block_scales", &scales_of);
  module.def("cut_blocks", &cut);
  module.def("places_of", [](const py::array& order, Index size) {
    require(size >= 0, "the size must not be negative");
    const Array<Index> listed = borrow_indices(order, order.size(), size);
    return to_numpy(places_of(listed.data(), listed.size(), size));
  });
  module.def("primal_first", [](const py::array& dual) {
    return to_numpy(primal_first(input<bool>(dual, dual.size()), Index(dual.size())));
  });
  module.def("diagonal_blocks", [](const Matrix& m, const py::array& ends) {
    return visit(m, [&](auto& a) -> Matrix {
      const Array<Index> listed = borrow_indices(ends, ends.size(), a.rows + 1);
      return without_gil([&] { return diagonal_blocks(a, listed.data(), int(listed.size())); });
    });
  });
  module.attr("signature_length") = signature_length;
  module.def("grow_labels", &labels_of);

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
  py::class_<Frame>(module, "Frame")
      .def(py::init<const py::array&, const py::array&, const py::array&>())
      .def("inward",
           [](const Frame& frame, const py::array& r, double unit, bool single) {
             return holds_complex(r) ? frame.inward<Complex>(r, unit, single)
                                     : frame.inward<double>(r, unit, single);
           })
      .def("corrected",
           [](const Frame& frame, const py::array& x, const py::array& change, double unit) {
             return holds_complex(x) ? frame.corrected<Complex>(x, change, unit)
                                     : frame.corrected<double>(x, change, unit);
           });
}

}  // namespace fastsaddle
