"""Write a synthetic transaction log to standard output: invented machines, bursty demand, a few bad rows.

With no arguments this gives synthetic-log.csv.
"""

import random
import sys
from datetime import datetime, timedelta

PRODUCTS = ["gloves", "earplugs", "visor", "tape", "drill bit", "blade", "marker", "battery", "mask", "cable tie"]
DAYS = 182


def main() -> None:
    draws = random.Random(2024)
    rows = []
    for machine in ("hall-1", "hall-2"):
        for product in PRODUCTS:
            bursts_a_day = 0.08 + 0.5 * draws.random() ** 2
            price = round(1 + 11 * draws.random(), 1)
            day = draws.expovariate(bursts_a_day)
            while day < DAYS:
                moment = datetime(2024, 1, 1) + timedelta(days=int(day), hours=6 + 12 * (day % 1))
                while True:
                    rows.append((moment, machine, product, 1 if draws.random() < 0.9 else 2, price))
                    moment += timedelta(minutes=1 + 20 * draws.random())
                    if draws.random() < 0.55:
                        break
                day += draws.expovariate(bursts_a_day)
    rows.append((datetime(2024, 2, 6, 9, 30), "hall-1", "tape", -1, 2.0))
    rows.append((datetime(2024, 4, 9, 14, 5), "hall-2", "mask", 100, 3.0))
    sys.stdout.write("timestamp,machine,product,quantity,price\n")
    for moment, machine, product, quantity, price in sorted(rows):
        sys.stdout.write(f"{moment:%Y-%m-%d %H:%M},{machine},{product},{quantity},{price:.2f}\n")


if __name__ == "__main__":
    main()
