// A column that another command would use is not passed over in silence.
#pragma once

#include "io/table.hpp"

namespace restock::io {

/// Which item table is being read.
enum class TableKind { kSite, kFleet, kJoint, kCanOrder, kPeriodic };

/// A warning for each column that only other kinds have, unless its cells would change nothing.
Notes unused_model_columns(const Table& table, TableKind kind);

}  // namespace restock::io
