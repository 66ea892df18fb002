#include "sparse/ordering.hpp"

#include "automatic/blocks.hpp"
#include "automatic/identical_components.hpp"
#include "automatic/labels.hpp"
#include "bindings/bindings.hpp"

namespace fastsaddle {
namespace {

// body(const Csr<T>&)
template <class Body>
auto on_square(const Matrix& matrix, Body body) {
  return visit(matrix, [&](const auto& k) {
    require(k.rows == k.cols, "the matrix must be square");
    return body(k);
  });
}

// The places of unknowns of which none may be listed twice.
Array<Index> checked_places(const py::array& unknowns, Index size) {
  const Array<Index> listed = borrow_indices(unknowns, unknowns.size(), size);
  Array<Index> places = places_of(listed.data(), listed.size(), size);
  require(count_placed(places) == Index(listed.size()), "an unknown is listed twice");
  return places;
}

py::object identical_of(const Matrix& matrix, const py::array& diagonal, const py::array& dual) {
  return on_square(matrix, [&](const auto& k) -> py::object {
    const auto* centre = input<ScalarOf<decltype(k)>>(diagonal, k.rows);
    const bool* mask = input<bool>(dual, k.rows);
    auto found = without_gil([&] { return match_identical(k, centre, mask); });
    if (!found) return py::none();
    return py::make_tuple(found->copies, to_numpy(std::move(found->order)));
  });
}

Matrix in_order(const Matrix& matrix, const py::array& order, Index n, bool sort_leading) {
  return on_square(matrix, [&](const auto& k) -> Matrix {
    const Index* listed = input<Index>(order, k.rows);
    const Array<Index> places = checked_places(order, k.rows);
    return without_gil([&] { return permuted(k, listed, places.data(), n, sort_leading); });
  });
}

py::array taken(const py::array& values, const py::array& order) {
  const std::size_t size = order.size();
  const Array<Index> listed = borrow_indices(order, size, Index(size));
  const auto of = [&](const auto* in) {
    return to_numpy(without_gil([&] { return permuted(in, listed.data(), size); }));
  };
  return values.dtype().kind() == 'c' ? of(input<Complex>(values, size))
                                      : of(input<double>(values, size));
}

py::array labels_of(const Matrix& matrix, const py::array& unknowns) {
  return on_square(matrix, [&](const auto& k) {
    const Array<Index> places = checked_places(unknowns, k.rows);
    const auto count = Index(unknowns.size());
    return to_numpy(without_gil([&] { return merge_labels(k, places.data(), count); }));
  });
}

}  // namespace

void bind_ordering(py::module_ module) {
  module.def("match_identical", &identical_of);
  module.def("permuted", &in_order);
  module.def("take", &taken);
  module.def("merge_labels", &labels_of);
  module.def("local_order", [](const Matrix& matrix) {
    return on_square(matrix, [](const auto& k) {
      return to_numpy(
          without_gil([&] { return local_order(k.rows, k.starts.data(), k.columns.data()); }));
    });
  });
  module.def("by_rank", [](const py::array& rank, Index bound) {
    require(bound >= 0, "the bound must not be negative");
    Array<Index> places = checked_places(rank, bound);
    return to_numpy(placed_only(std::move(places)));
  });
  module.def("copy", [](const Matrix& matrix) {
    return visit(matrix, [](const auto& a) -> Matrix {
      return std::decay_t<decltype(a)>{a.rows, a.cols, a.starts.copy(), a.columns.copy(),
                                       a.values.copy()};
    });
  });
}

}  // namespace fastsaddle
