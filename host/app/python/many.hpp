// `solve` or `evaluate` for many cases, with the results as columns.
#pragma once

#include <pybind11/pybind11.h>

namespace restock::python {

/// The sites are those of the item table; or, if `arrays` is not empty, its slots, rates and stockout costs,
/// each as doubles of sites by items. `by_case` has an array of doubles or a list under each of its keys,
/// with a value for each site, or any number of them if there is one site.
///
/// It returns the `Columns`, with "site" first, and a list of warnings that concern the whole call.
pybind11::tuple run_many(const std::string& name, const pybind11::dict& values, const pybind11::dict& tables,
                         const pybind11::list& arrays, const pybind11::dict& by_case);

}  // namespace restock::python
