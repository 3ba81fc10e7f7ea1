#pragma once

/// Marks what librestock exports. Every other symbol of the library is hidden.
#define RESTOCK_API __attribute__((visibility("default")))
