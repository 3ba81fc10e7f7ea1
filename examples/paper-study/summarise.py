"""Print Table 2 from the results.csv of a sweep of `trial`, beside the printed figures where there are any."""

import csv
import math
import statistics
import sys
from collections import defaultdict

POLICIES = ("alpha_ghat", "alpha_G", "fixed_cycle")
PRINTED_TRIALS = 100
# Mean, standard deviation and maximum of the per cent over the optimum, in Sindermann, Gel and Erkip's Table 2.
PRINTED = {
    2: ((0.01, 0.05, 0.47), (0.04, 0.16, 1.49), (9.79, 6.81, 33.82)),
    3: ((0.01, 0.02, 0.10), (0.04, 0.09, 0.54), (7.59, 5.71, 30.73)),
    4: ((0.01, 0.02, 0.14), (0.06, 0.11, 0.55), (5.53, 4.62, 22.76)),
    5: ((0.02, 0.12, 1.18), (0.06, 0.07, 0.33), (4.27, 4.02, 17.81)),
    6: ((0.02, 0.05, 0.31), (0.07, 0.09, 0.42), (3.55, 3.12, 20.11)),
}


def beside_print(values: list[float], printed: tuple[float, float, float]) -> str:
    """The printed figures, and the gap between the means in standard errors (with the print's rounding)."""
    variance = statistics.variance(values) / len(values) + printed[1] ** 2 / PRINTED_TRIALS + 0.01**2 / 12
    gap = (statistics.fmean(values) - printed[0]) / math.sqrt(variance)
    return " {:.2f}, {:.2f}, {:.2f} | {:+.1f} |".format(*printed, gap)


def main(path: str) -> None:
    groups: dict[tuple[str, int], list[dict[str, str]]] = defaultdict(list)
    with open(path, newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            groups["none" if row.get("no-floor") == "true" else "-2", int(row["item-count"])].append(row)
    compares = all(items in PRINTED for _, items in groups)
    print("| floor | items | policy | mean | sd | min | max |" + " printed mean, sd, max | gap in s.e. |" * compares)
    print("|---" * (7 + 2 * compares) + "|")
    for (floor, items), rows in groups.items():
        for index, policy in enumerate(POLICIES):
            values = [float(row["percent_over_optimum." + policy]) for row in rows]
            figures = (statistics.fmean(values), statistics.stdev(values), min(values), max(values))
            line = f"| {floor} | {items} | {policy} | " + " | ".join(f"{value:.2f}" for value in figures) + " |"
            print(line + (beside_print(values, PRINTED[items][index]) if compares else ""))


if __name__ == "__main__":
    main(sys.argv[1])
