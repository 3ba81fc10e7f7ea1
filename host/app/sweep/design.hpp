// A design that was made elsewhere: a table with a scenario in each row, whose columns are keys.
#pragma once

#include "sweep/study.hpp"

namespace restock::sweep {

/// Its keys are the parameters' own names, and its values are as the command will see them. A blank cell
/// leaves its key out, and a column with no name, such as pandas writes for its row numbers, is skipped.
Axis read_design(const Source& source, const commands::Arguments& arguments, Notes& notes);

}  // namespace restock::sweep
