// `solve` or `evaluate` for every site of a table, with the results as columns.
#pragma once

#include <pybind11/pybind11.h>

namespace restock::python {

/// `by_site` has a list with a value for each site under each of its keys. In the result, a column of numbers
/// is the bytes of its doubles, and any other is a list. A site with an error has NaN or None in all but
/// "site" and "error".
pybind11::dict run_many(const std::string& name, const pybind11::dict& values, const pybind11::dict& tables,
                        const pybind11::dict& by_site);

}  // namespace restock::python
