"""Prints a synthetic fleet of so many sites: 40 items of 6 to 15 slots each, with log-normal rates around 0.4.

With a second argument, each row also has a level: that of a site which was filled up to so many days ago.
"""

import random
import sys
from collections.abc import Iterator

ITEMS = 40


def fleet_lines(sites: int, most_days: float | None = None, *, items: int = ITEMS) -> Iterator[str]:
    draws = random.Random(1)
    sales = random.Random(2)
    yield "site,item,slots,rate,stockout_cost" + ("\n" if most_days is None else ",level\n")
    for site in range(sites):
        days = sales.uniform(0, most_days or 0)
        for item in range(items):
            slots = 6 + int(10 * draws.random())
            rate = 0.4 * draws.lognormvariate(0, 0.7)
            line = f"site-{site},item-{item},{slots},{rate:.3f},{1 + 4 * draws.random():.2f}"
            if most_days is not None:
                sold = round(sales.gauss(rate * days, (rate * days) ** 0.5))
                line += f",{min(slots, max(0, slots - sold))}"
            yield line + "\n"


if __name__ == "__main__":
    sys.stdout.writelines(fleet_lines(int(sys.argv[1]), *map(float, sys.argv[2:])))
