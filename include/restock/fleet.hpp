// Another name for fleet_file.hpp, for the programs that include it.
#pragma once

#include "restock/fleet_file.hpp"
