#include "restock/trial.hpp"

#include <cmath>

#include "core/samplers.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock {

Site draw_trial_site(int item_count, const Context& context) {
  runtime::require_between("the number of items", item_count, 1, kMostItems);
  const kernels::Stream stream = runtime::stream_of(context);
  const auto whole = [](std::uint32_t word, int least, int most) {
    return least + static_cast<int>(kernels::coarse_uniform(word) * (most - least + 1));
  };
  Site site{.lead_time = 1, .floor = -2};
  // A_max > A_min needs every item to outlast the lead time. Drawing an item again is then the same as
  // drawing the site again, and also works for hundreds of items.
  for (std::uint32_t block = 0; static_cast<int>(site.items.size()) < item_count; ++block) {
    const kernels::Words words = stream.draw(kernels::Purpose::kInput, 0, block);
    const Item item{"item-" + std::to_string(site.items.size() + 1), whole(words.word[0], 1, 20),
                    1.0 * whole(words.word[1], 1, 4), 1.0 * whole(words.word[2], 3, 10)};
    if (item.slots - *site.floor > item.rate * site.lead_time) site.items.push_back(item);
  }
  const vending::Model model(site);
  site.fixed_cost =
      std::lerp(vending::break_even_visit_cost(model, site.lead_time), *vending::largest_visit_cost(model),
                kernels::uniform(stream.draw(kernels::Purpose::kInput, 1, 0).pair(0)));
  return site;
}

}  // namespace restock
