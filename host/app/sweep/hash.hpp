// xxHash's XXH3, whose values are the same on every machine and in every version.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace restock::sweep {

std::uint64_t hash64(std::string_view bytes);

/// As xxh128sum prints it.
std::string hash_text(std::string_view bytes);
std::string hash_file(const std::string& path);

}  // namespace restock::sweep
