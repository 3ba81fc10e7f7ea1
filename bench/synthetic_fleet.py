"""Prints a synthetic fleet of so many sites: 40 items of 6 to 15 slots each, with log-normal rates around 0.4."""

import random
import sys
from collections.abc import Iterator

ITEMS = 40


def fleet_lines(sites: int) -> Iterator[str]:
    draws = random.Random(1)
    yield "site,item,slots,rate,stockout_cost\n"
    for site in range(sites):
        for item in range(ITEMS):
            slots = 6 + int(10 * draws.random())
            rate = 0.4 * draws.lognormvariate(0, 0.7)
            yield f"site-{site},item-{item},{slots},{rate:.3f},{1 + 4 * draws.random():.2f}\n"


if __name__ == "__main__":
    sys.stdout.writelines(fleet_lines(int(sys.argv[1])))
