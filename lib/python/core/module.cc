// wavefan._core, on which the package's Simulation, run() and System are built.
#include "arrays.h"

#include <wavefan/base/errors.h>

PYBIND11_MODULE(_core, module)
{
  namespace py = pybind11;

  py::register_local_exception_translator([](std::exception_ptr pointer) {
    // A message may quote a file in any encoding.
    const auto raise = [](const char *type, const std::exception &error) {
      const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
      PyErr_SetObject(py::module_::import("wavefan.errors").attr(type).ptr(), message.ptr());
    };
    try {
      std::rethrow_exception(std::move(pointer));
    } catch (const wavefan::InputError &error) {
      raise("InputError", error);
    } catch (const wavefan::RunError &error) {
      raise("RunError", error);
    }
  });

  wavefan::python::bind_laws(module);
  wavefan::python::bind_runs(module);
}
