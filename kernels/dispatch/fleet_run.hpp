// One run of a fleet, by a block. Its members share the sites, and then one team for each rule chooses the
// visits.
#pragma once

#include "core/team.hpp"
#include "dispatch/fleet_job.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

struct FleetTables {
  FleetSettings settings;
  int site_count;
  const FleetSiteTable* sites;
  const FleetItem* items;
  const FleetRung* rungs;
  const PrizePoint* prize_points;
  const std::uint32_t* alias_entries;
};

class FleetRun {
 public:
  RESTOCK_TEAM FleetRun(const FleetTables& tables, const FleetMemory& memory, int run)
      : tables_(tables), memory_(memory), run_(run) {}

  /// The days from `first` to before `end`, or to the run's last. The warm-up's are negative.
  /// `plan(is_counted)` returns false if it leaves the first rule's visits to the run.
  template <class Plan>
  RESTOCK_TEAM void advance(std::int64_t first, std::int64_t end, Plan plan) const {
    if (first == -tables_.settings.warm_up) Block::each(tables_.site_count, [&](int site) { start(site); });
    for (std::int64_t day = first; day < smaller(end, tables_.settings.days_of(run_)); ++day) {
      Block::each_team(tables_.settings.rules, [&](int rule) {
        if (rule != kByPrize || !plan(day >= 0)) call_vans(rule, day >= 0);
      });
      Block::each(tables_.site_count, [&](int site) { pass_day(site, day); });
    }
  }

  RESTOCK_TEAM void call(int site, int rule, bool is_counted) const {
    SiteState& state = memory_.states[site * kFleetRules + rule];
    state.days_to_refill = larger(tables_.sites[site].days_away, 1);
    state.age = 0;
    if (is_counted) memory_.tallies[site * kFleetRules + rule].visits += 1;
  }

 private:
  /// Sums over a site's items, under one rule.
  struct Sums {
    double risk;
    double load;
    double losses;
    int sold;
  };

  /// A site that no rule would visit starts empty, where it would take long to get. Fixed cycles start spread
  /// out.
  RESTOCK_TEAM void start(int site) const {
    const FleetSiteTable& table = tables_.sites[site];
    const VanUse& room = tables_.settings.room;
    const bool is_shut_out = room.visits < 1 || room.minutes < table.minutes || room.units == 0;
    const std::uint32_t word = tables_.settings.stream.draw(Purpose::kInput, run_, site).word[0];
    for (int rule = 0; rule < kFleetRules; ++rule) {
      for (int item = table.first_item; item < table.first_item + table.items; ++item)
        memory_.sold[item * kFleetRules + rule] =
            table.cycle == 0 || is_shut_out ? tables_.items[item].slots : 0;
      memory_.states[site * kFleetRules + rule] = {0, 0, 0, static_cast<int>(word % larger(table.cycle, 1))};
      memory_.tallies[site * kFleetRules + rule] = {0, 0};
    }
  }

  RESTOCK_TEAM int demand(const DemandTable& table, std::uint32_t word) const {
    return table.least + static_cast<int>(AliasView{tables_.alias_entries + table.first, table.mask}(word));
  }

  RESTOCK_TEAM void pass_day(int site, std::int64_t day) const {
    const FleetSiteTable& table = tables_.sites[site];
    SiteState* states = memory_.states + std::ptrdiff_t{site} * kFleetRules;
    // With no lead time the van comes before the day's customers, and otherwise after the early ones.
    bool fills_first[kFleetRules];
    bool fills_later[kFleetRules];
    for (int rule = 0; rule < kFleetRules; ++rule) {
      fills_first[rule] = states[rule].days_to_refill == 1 && table.days_away == 0;
      fills_later[rule] = states[rule].days_to_refill == 1 && table.days_away > 0;
    }
    const std::uint64_t replication = (day + tables_.settings.warm_up) * kMostFleetRuns + run_;
    Sums sums[kFleetRules] = {};
    Words words{};
    for (int k = 0; k < table.items; ++k) {
      const int index = table.first_item + k;
      const FleetItem& item = tables_.items[index];
      words = k % 4 == 0 ? tables_.settings.stream.draw(Purpose::kEvents, replication, index)
                         : Words{{words.word[1], words.word[2], words.word[3], 0}};
      const int early = demand(item.early, words.word[0]);
      const int late =
          table.refills_midway
              ? demand(item.late, tables_.settings.stream.draw(Purpose::kCount, replication, index).word[0])
              : 0;
      for (int rule = 0; rule < kFleetRules && rule < tables_.settings.rules; ++rule) {
        const int load = rule == kByPrize && memory_.loads != nullptr ? memory_.loads[index] : item.slots;
        int& sold = memory_.sold[index * kFleetRules + rule];
        const int before_van = (fills_first[rule] ? larger(sold - load, 0) : sold) + early;
        const int after_van =
            larger(smaller(before_van, item.slots) - (fills_later[rule] ? load : 0), 0) + late;
        sold = smaller(after_van, item.slots);
        const FleetRung& rung = tables_.rungs[item.first_rung + sold];
        sums[rule].losses += item.stockout_cost * (larger(before_van - item.slots, 0) + after_van - sold);
        sums[rule].risk += rung.fee;
        sums[rule].load += rung.load;
        sums[rule].sold += sold;
      }
    }
    for (int rule = 0; rule < kFleetRules && rule < tables_.settings.rules; ++rule) {
      SiteState& state = states[rule];
      if (day >= 0) memory_.tallies[site * kFleetRules + rule].losses += sums[rule].losses;
      state.days_to_refill = larger(state.days_to_refill - 1, 0);
      state.age += 1;
      state.load = sums[rule].load;
      state.is_due = state.days_to_refill == 0 && table.longest_cycle > 0 && state.age >= table.longest_cycle;
      state.urgency = state.days_to_refill > 0 ? 0 : urgency(site, rule, sums[rule]);
    }
  }

  RESTOCK_TEAM double urgency(int site, int rule, const Sums& sums) const {
    constexpr double kLeastShareSold = 0.3;
    const FleetSiteTable& table = tables_.sites[site];
    const int age = memory_.states[site * kFleetRules + rule].age;
    if (rule == kFixedCycles) return table.cycle > 0 && age >= table.cycle ? 1.0 * age / table.cycle : 0;
    if (rule == kEmptiestFirst) {
      const double share = 1.0 * sums.sold / larger(table.slots, 1);
      return share >= kLeastShareSold ? share : 0;
    }
    return prize(site, sums.risk);
  }

  RESTOCK_TEAM double prize(int site, double risk) const {
    const PrizePoint* points = tables_.prize_points + std::ptrdiff_t{site} * kPrizePoints;
    const int below = count_leading(kPrizePoints, [&](int point) { return points[point].risk < risk; });
    if (below == 0) return 0;
    if (below == kPrizePoints) return points[kPrizePoints - 1].prize;
    const PrizePoint& low = points[below - 1];
    const PrizePoint& high = points[below];
    return low.prize + (high.prize - low.prize) * (risk - low.risk) / (high.risk - low.risk);
  }

  struct Claim {
    double urgency;
    int site;

    /// Of equal claims, the first site's wins.
    RESTOCK_TEAM bool beats(const Claim& other) const {
      return urgency > other.urgency || (urgency == other.urgency && site < other.site);
    }
  };

  RESTOCK_TEAM Claim claim_of(int site, int rule) const {
    constexpr double kDueUrgency = 1e290;  // Above any other.
    const SiteState& state = memory_.states[site * kFleetRules + rule];
    return {state.is_due ? kDueUrgency * state.age / tables_.sites[site].longest_cycle : state.urgency, site};
  }

  /// Takes the sites in order of urgency, and passes over those that no longer fit. Each member keeps a heap
  /// of its own sites, in their own places of the rule's queue.
  RESTOCK_TEAM void call_vans(int rule, bool is_counted) const {
    int* heap = memory_.queues + std::ptrdiff_t{rule} * tables_.site_count + Team::rank();
    int size = 0;
    for (int site = Team::rank(); site < tables_.site_count; site += Team::kSize) {
      if (claim_of(site, rule).urgency > 0) heap[Team::kSize * size++] = site;
    }
    for (int place = size / 2 - 1; place >= 0; --place) sink(heap, size, place, rule);
    for (VanUse left = tables_.settings.room; left.visits >= 1;) {
      const Claim best = Team::total(size > 0 ? claim_of(heap[0], rule) : Claim{},
                                     [](const Claim& a, const Claim& b) { return a.beats(b) ? a : b; });
      if (best.urgency == 0) return;
      const SiteState& state = memory_.states[best.site * kFleetRules + rule];
      const FleetSiteTable& table = tables_.sites[best.site];
      const bool fits = table.minutes <= left.minutes && state.load <= left.units;
      if (fits) left = {left.visits - 1, left.minutes - table.minutes, left.units - state.load};
      if (best.site % Team::kSize != Team::rank()) continue;
      heap[0] = heap[Team::kSize * --size];
      sink(heap, size, 0, rule);
      if (fits) call(best.site, rule, is_counted);
    }
  }

  RESTOCK_TEAM void sink(int* heap, int size, int place, int rule) const {
    const auto claim_at = [&](int at) { return claim_of(heap[Team::kSize * at], rule); };
    const Claim sinking = claim_at(place);
    for (int child = 2 * place + 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && claim_at(child + 1).beats(claim_at(child))) ++child;
      if (sinking.beats(claim_at(child))) break;
      heap[Team::kSize * place] = heap[Team::kSize * child];
      place = child;
    }
    heap[Team::kSize * place] = sinking.site;
  }

  const FleetTables& tables_;
  FleetMemory memory_;
  int run_;
};

/// The days between two checks for a cancellation.
inline std::int64_t days_per_stretch(const FleetJob& job) {
  constexpr std::int64_t kItemDays = 1 << 21;
  return 1 + kItemDays / static_cast<std::int64_t>(job.items.size() + job.sites.size());
}

/// Where one run's memory is, given that of all.
RESTOCK_TEAM inline FleetMemory memory_of_run(const FleetMemory& all, std::size_t run, std::size_t items,
                                              std::size_t sites) {
  const std::size_t site = run * sites * kFleetRules;
  return {all.sold + run * items * kFleetRules, all.states + site, all.tallies + site, all.queues + site,
          all.loads != nullptr ? all.loads + run * items : nullptr};
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
