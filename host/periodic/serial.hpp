#pragma once

#include "restock/periodic.hpp"

namespace restock::periodic {

void check_serial(const SerialSystem& system);
void check_serial_policy(const SerialPolicy& policy);

}  // namespace restock::periodic
