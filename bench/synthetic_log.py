"""Print a synthetic year of steady Poisson sales at one site. Usage: synthetic_log.py ITEMS [MEDIAN_RATE]"""

import datetime
import random
import sys

START = datetime.datetime(2023, 1, 2)
DAYS = 364


def main(items: int, median_rate: float = 0.4) -> None:
    draws = random.Random(1)
    print("time,item,quantity,price")
    for item in range(items):
        rate, price = median_rate * draws.lognormvariate(0, 0.8), draws.randint(1, 9)
        day = draws.expovariate(rate)
        while day < DAYS:
            print(f"{(START + datetime.timedelta(day)).isoformat(timespec='seconds')},item-{item},1,{price}")
            day += draws.expovariate(rate)


if __name__ == "__main__":
    main(int(sys.argv[1]), *map(float, sys.argv[2:]))
