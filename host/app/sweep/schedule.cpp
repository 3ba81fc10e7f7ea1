#include "sweep/schedule.hpp"

#include <algorithm>
#include <bit>

#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

// These two decide the groups, and so the last digits of results. A folder that is resumed needs them
// unchanged.
constexpr std::uint32_t kMostInGroup = 4096;
constexpr std::uint64_t kMostMixedPoints = 1 << 24;

/// All values of such a key share a curve, if the policies among them are of one kind.
bool is_within_curve(const VaryingKey& key) {
  return key.name == "fixed-cost" || key.name == "stockout-scale" || key.name == "policy" ||
         key.name == kDrawKey;
}

/// Scenarios share a curve if the product of these is the same.
bool is_factor(const VaryingKey& key) { return key.name == "lead-time" || key.name == "demand-scale"; }

double factor_of(const std::optional<Value>& value) {
  if (!value) return 1;
  if (const auto* whole = std::get_if<std::int64_t>(&*value)) return static_cast<double>(*whole);
  return std::get<double>(*value);
}

/// Equal for the points that may share a curve. The engine decides whether they do.
std::uint64_t curve_hash(const std::vector<std::vector<VaryingKey>>& axes, std::uint32_t offset) {
  constexpr int kDroppedBits = 12;
  double product = 1;
  std::string others;
  for (const std::vector<VaryingKey>& keys : axes) {
    for (const VaryingKey& key : keys) {
      if (is_within_curve(key)) continue;
      const std::optional<Value> value = key.value_in(offset);
      if (is_factor(key)) {
        product *= factor_of(value);
      } else {
        others += (value ? commands::to_text(*value) : "") + '\0';
      }
    }
  }
  return hash64(others) ^
         ((std::bit_cast<std::uint64_t>(product) + (1U << (kDroppedBits - 1))) >> kDroppedBits);
}

}  // namespace

void Schedule::Axes::add(std::vector<VaryingKey> keys) {
  count *= keys.front().points;
  axes.push_back(std::move(keys));
}

std::uint32_t Schedule::Axes::offset_of(std::uint32_t point) const {
  std::uint32_t offset = 0;
  for (std::size_t axis = axes.size(); axis-- > 0;) {
    const VaryingKey& key = axes[axis].front();
    offset += point % key.points * key.stride;
    point /= key.points;
  }
  return offset;
}

Schedule::Schedule(const Study& study, std::uint64_t seed, bool shares) {
  Axes mixed;
  for (std::vector<VaryingKey>& keys : study.varying_axes(seed)) {
    const auto may_share = [](const VaryingKey& key) {
      return is_factor(key) || (is_within_curve(key) && key.name != kDrawKey);
    };
    if (shares && std::ranges::all_of(keys, is_within_curve)) {
      inner_.add(std::move(keys));
    } else if (shares && std::ranges::any_of(keys, may_share) &&
               std::uint64_t{mixed.count} * keys.front().points <= kMostMixedPoints) {
      mixed.add(std::move(keys));
    } else {
      outer_.add(std::move(keys));
    }
  }
  slab_ = mixed.count * inner_.count;
  std::vector<std::uint32_t> runs = order_points(mixed);
  runs.push_back(mixed.count);
  for (std::size_t run = 0; run + 1 < runs.size(); ++run) {
    const std::uint64_t length = std::uint64_t{runs[run + 1] - runs[run]} * inner_.count;
    const std::uint64_t pieces = (length + kMostInGroup - 1) / kMostInGroup;
    for (std::uint64_t piece = 0; piece < pieces; ++piece)
      starts_.push_back(runs[run] * inner_.count + static_cast<std::uint32_t>(length * piece / pieces));
  }
}

// The runs come in the order of their first points, so a study that shares nothing keeps its own order.
std::vector<std::uint32_t> Schedule::order_points(const Axes& mixed) {
  std::vector<std::pair<std::uint64_t, std::uint32_t>> points(mixed.count);
  for (std::uint32_t point = 0; point < mixed.count; ++point) {
    const std::uint32_t offset = mixed.offset_of(point);
    points[point] = {curve_hash(mixed.axes, offset), offset};
  }
  std::ranges::sort(points);
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    const auto [hash, first] = points[begin];
    for (; end < points.size() && points[end].first == hash; ++end) points[end].first = first;
  }
  std::ranges::sort(points);
  std::vector<std::uint32_t> runs;
  for (const auto& [first, offset] : points) {
    if (first == offset) runs.push_back(static_cast<std::uint32_t>(mixed_offsets_.size()));
    mixed_offsets_.push_back(offset);
  }
  return runs;
}

std::uint64_t Schedule::scenario_at(std::uint64_t position) const {
  const std::uint32_t outer = static_cast<std::uint32_t>(position) / slab_;
  const std::uint32_t within = static_cast<std::uint32_t>(position) % slab_;
  return outer_.offset_of(outer) + mixed_offsets_[within / inner_.count] +
         inner_.offset_of(within % inner_.count);
}

std::uint64_t Schedule::group_at(std::uint64_t position) const {
  return position / slab_ * starts_.size() +
         (std::ranges::upper_bound(starts_, position % slab_) - starts_.begin() - 1);
}

std::uint64_t Schedule::start_of(std::uint64_t group) const {
  return group >= groups() ? count() : group / starts_.size() * slab_ + starts_[group % starts_.size()];
}

}  // namespace restock::sweep
