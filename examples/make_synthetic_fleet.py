"""Write the synthetic fleet of twelve invented sites beside this file: its items, levels, sites and log."""

import random
from datetime import datetime, timedelta
from pathlib import Path

PRODUCTS = {"water": 1.5, "cola": 2.0, "juice": 2.5, "crisps": 1.5, "nuts": 3.0, "chocolate": 2.0}
SITES = 12
SLOTS = 10
DAYS = 42
START = datetime(2024, 3, 4)


def main() -> None:
    draws = random.Random(12)
    items = ["site,item,slots,rate,stockout_cost"]
    levels = ["site,item,level"]
    sites = ["site,minutes,x,y,last_refill", "depot,,0,0,"]
    sales = []
    for number in range(1, SITES + 1):
        site = f"site-{number:02}"
        traffic = draws.uniform(0.3, 1.2)
        refill = DAYS - draws.randint(3, 14)
        place = f"{draws.uniform(-9, 9):.1f},{draws.uniform(-9, 9):.1f}"
        sites.append(f"{site},{draws.randint(20, 50)},{place},{START + timedelta(refill):%Y-%m-%d}")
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
    log = ["time,site,product,price", *sorted(sales)]
    for suffix, rows in (("", items), ("-levels", levels), ("-sites", sites), ("-log", log)):
        Path(__file__).with_name(f"fleet12{suffix}.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
