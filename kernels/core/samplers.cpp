#include "core/samplers.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/expect.hpp"

namespace restock::kernels {

// Vose's construction, in whole words, so that nothing is left over.
AliasTable::AliasTable(const std::vector<double>& weights)
    : entries(std::bit_ceil(std::max<std::size_t>(weights.size(), 2))) {
  RESTOCK_EXPECT(std::all_of(weights.begin(), weights.end(), [](double weight) { return weight >= 0; }));
  const int slot_bits = std::countr_zero(entries.size());
  const std::int64_t capacity = std::int64_t{1} << (32 - slot_bits);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<std::int64_t> words(entries.size(), 0);
  double running = 0;
  std::int64_t given = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    running += weights[i];
    words[i] = std::llround(running / total * 0x1p32) - given;
    given += words[i];
  }
  std::vector<std::uint32_t> short_slots;
  std::vector<std::uint32_t> full_slots;
  for (std::uint32_t i = 0; i < entries.size(); ++i) {
    entries[i] = i;
    (words[i] < capacity ? short_slots : full_slots).push_back(i);
  }
  while (!short_slots.empty()) {
    const std::uint32_t slot = short_slots.back();
    const std::uint32_t donor = full_slots.back();
    short_slots.pop_back();
    entries[slot] = static_cast<std::uint32_t>(words[slot]) << slot_bits | donor;
    words[donor] -= capacity - words[slot];
    if (words[donor] < capacity) {
      full_slots.pop_back();
      short_slots.push_back(donor);
    }
  }
}

InverseTable::InverseTable(std::uint32_t least, const std::vector<double>& weights) : first(least) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double running = 0;
  for (std::size_t i = 0; i + 1 < weights.size(); ++i) {
    running += weights[i];
    if (running >= total) break;
    cumulative.push_back(static_cast<std::uint64_t>(std::min(running / total, 1 - 0x1p-53) * 0x1p64));
  }
}

}  // namespace restock::kernels
