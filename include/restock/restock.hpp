// The whole public API.
#pragma once

#include "restock/allocate.hpp"
#include "restock/can_order.hpp"
#include "restock/decide.hpp"
#include "restock/error.hpp"
#include "restock/files.hpp"
#include "restock/game.hpp"
#include "restock/logs.hpp"
#include "restock/machine.hpp"
#include "restock/per.hpp"
#include "restock/periodic.hpp"
#include "restock/read.hpp"
#include "restock/simulate.hpp"
#include "restock/solve.hpp"
#include "restock/tables.hpp"
#include "restock/text.hpp"
#include "restock/trial.hpp"
