#pragma once

#include <wavefan/base/batch.h>

#include <pybind11/numpy.h>

namespace wavefan::python
{
namespace py = pybind11;

/// A batch as numpy has it: a row for each component.
using Rows = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline ConstBatch batch_of(const Rows &rows)
{
  const auto size = std::size_t(rows.shape(1));
  return {rows.data(), size, size, std::size_t(rows.shape(0))};
}

inline Rows rows_of(const ConstBatch batch)
{
  Rows rows({py::ssize_t(batch.components.n), py::ssize_t(batch.size)});
  for (std::size_t c = 0; c < batch.components.n; ++c)
    std::ranges::copy(batch[c], rows.mutable_data() + c * batch.size);
  return rows;
}

void bind_laws(py::module_ &module);
void bind_runs(py::module_ &module);
} // namespace wavefan::python
