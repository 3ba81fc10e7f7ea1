// Another name for many.hpp, for the programs that include it.
#pragma once

#include "restock/many.hpp"
