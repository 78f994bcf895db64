// What the Python bindings of every kernel share: array types, checks on arguments, and the list of bindings.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <span>

namespace runcut {

namespace nb = nanobind;

// A read-only, contiguous NumPy array. A length of -1 stands for any length.
template <class T, long... Shape>
using Array = nb::ndarray<const T, nb::shape<Shape...>, nb::c_contig, nb::device::cpu>;
// The `flag` of a Python Budget, from which a Deadline is made.
using StopFlag = Array<std::uint8_t, 1>;

// The array's elements, without a copy. The array must outlive the span.
auto view(const auto& array) { return std::span(array.data(), array.size()); }

// Raises a ValueError in Python, with the message `what`, unless the condition holds.
inline void require(bool holds, const char* what) {
  if (!holds) throw nb::value_error(what);
}

// Copies whole numbers from a Python dict into the fields of a struct. Other fields keep their defaults.
class Limits {
 public:
  explicit Limits(const nb::dict& values) : values_(values) {}

  void take(const char* key, auto& field) {
    if (!values_.contains(key)) return;
    field = nb::cast<std::int32_t>(values_[key]);
    ++taken_;
  }
  // False if the dict has a key that no field asked for.
  bool all_taken() const { return taken_ == values_.size(); }

 private:
  const nb::dict& values_;
  std::size_t taken_ = 0;
};

void bind_lp(nb::module_& module);

}  // namespace runcut
