"""Write the synthetic fleet of twelve invented sites beside this file.

It has items, levels, sites, a log of all demand, and the log that machines would record with its refills.
"""

import random
from datetime import datetime, timedelta
from pathlib import Path

PRODUCTS = {"water": 1.5, "cola": 2.0, "juice": 2.5, "crisps": 1.5, "nuts": 3.0, "chocolate": 2.0}
SITES = 12
SLOTS = 10
DAYS = 42
START = datetime(2024, 3, 4)
WEEK = (1.3, 1.3, 1.3, 1.3, 1.2, 0.4, 0.2)  # From Monday.
DAYS_BETWEEN_REFILLS = 14
COST_SHARE = 0.4


def recorded_sales(draws: random.Random, rate: float, refills: range) -> list[float]:
    """Demand follows the week, and a customer at an empty slot leaves no trace."""
    sales = []
    level = SLOTS
    for day in range(DAYS):
        level = SLOTS if day in refills else level
        time = draws.expovariate(rate * WEEK[day % 7])
        while time < 1 and level > 0:
            sales.append(day + time)
            level -= 1
            time += draws.expovariate(rate * WEEK[day % 7])
    return sales


def main() -> None:
    draws = random.Random(12)
    recorded_draws = random.Random(13)
    items = ["site,item,slots,rate,stockout_cost"]
    levels = ["site,item,level"]
    sites = ["site,minutes,x,y,last_refill", "depot,,0,0,"]
    refills = ["site,time"]
    sales = []
    recorded = []
    for number in range(1, SITES + 1):
        site = f"site-{number:02}"
        traffic = draws.uniform(0.3, 1.2)
        refill = DAYS - draws.randint(3, 14)
        place = f"{draws.uniform(-9, 9):.1f},{draws.uniform(-9, 9):.1f}"
        sites.append(f"{site},{draws.randint(20, 50)},{place},{START + timedelta(refill):%Y-%m-%d}")
        refill_days = range(refill, 0, -DAYS_BETWEEN_REFILLS)
        refills += [f"{site},{START + timedelta(day):%Y-%m-%d}" for day in sorted({0, *refill_days})]
        for product, price in PRODUCTS.items():
            rate = round(traffic * draws.lognormvariate(0, 0.5), 2)
            level = SLOTS
            day = draws.expovariate(rate)
            while day < DAYS:
                sales.append(f"{START + timedelta(day):%Y-%m-%d %H:%M},{site},{product},{price}")
                level -= day >= refill
                day += draws.expovariate(rate)
            items.append(f"{site},{product},{SLOTS},{rate},{price}")
            levels.append(f"{site},{product},{max(level, 0)}")
            recorded += [
                f"{START + timedelta(time):%Y-%m-%d %H:%M},{site},{product},{price},{price * COST_SHARE:.2f}"
                for time in recorded_sales(recorded_draws, rate, refill_days)
            ]
    tables = {
        "": items,
        "-levels": levels,
        "-sites": sites,
        "-log": ["time,site,product,price", *sorted(sales)],
        "-recorded": ["time,site,product,price,cost", *sorted(recorded)],
        "-refills": refills,
    }
    for suffix, rows in tables.items():
        Path(__file__).with_name(f"fleet12{suffix}.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
