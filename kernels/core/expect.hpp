#pragma once

#include <cassert>

/// States a precondition: what the calling code must make sure of, whatever the user's input. A user's
/// mistake is an `InputError` instead. It is checked in builds without NDEBUG, on the host and on the device.
#define RESTOCK_EXPECT(condition) assert(condition)
