// What the Python bindings of every kernel share.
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

template <class T, long... Shape>
using Array = nb::ndarray<const T, nb::shape<Shape...>, nb::c_contig, nb::device::cpu>;
using StopFlag = Array<std::uint8_t, 1>;

auto view(const auto& array) { return std::span(array.data(), array.size()); }

inline void require(bool holds, const char* what) {
  if (!holds) throw nb::value_error(what);
}

// Whole numbers by name, for a struct whose other fields keep their defaults.
class Limits {
 public:
  explicit Limits(const nb::dict& values) : values_(values) {}

  void take(const char* key, auto& field) {
    if (values_.contains(key)) field = nb::cast<std::int32_t>(values_[key]), ++taken_;
  }
  bool all_taken() const { return taken_ == values_.size(); }

 private:
  const nb::dict& values_;
  std::size_t taken_ = 0;
};

void bind_bdsp(nb::module_& module);
void bind_blocks(nb::module_& module);
void bind_crew(nb::module_& module);
void bind_duties(nb::module_& module);
void bind_joint(nb::module_& module);
void bind_lp(nb::module_& module);
void bind_school(nb::module_& module);
void bind_school_pricing(nb::module_& module);
void bind_truck(nb::module_& module);
void bind_truck_pricing(nb::module_& module);
void bind_truck_search(nb::module_& module);

}  // namespace runcut
