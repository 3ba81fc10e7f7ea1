"""Which parameter moves the optimal cost most? SALib makes a design, restock sweeps it, and SALib gives Sobol indices.

Usage: sobol.py ITEMS.csv FOLDER
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampler

import restock

RANGES = {"fixed_cost": [20, 80], "lead_time": [0.5, 2], "demand_scale": [0.7, 1.4], "stockout_scale": [0.5, 2]}
PROBLEM = {"num_vars": len(RANGES), "names": list(RANGES), "bounds": list(RANGES.values())}
RESULT = "optimal.cost_rate"


def sobol_indices(items: Path, folder: Path, base_samples: int = 1024) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    design = sampler.sample(PROBLEM, base_samples, calc_second_order=False, seed=1)
    numpy.savetxt(folder / "design.csv", design, delimiter=",", header=",".join(RANGES), comments="")
    keys = {
        "command": "solve",
        "items": str(items.resolve()),
        "scenarios": "design.csv",
        "tolerance": 1e-3,
        "columns": [RESULT],
    }
    (folder / "study.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    # The results come in the design's order, which is the one that the analysis needs.
    costs = restock.sweep(folder / "study.toml", out=folder / "sweep").to_array(RESULT, axes=["scenario"])
    return dict(analysis.analyze(PROBLEM, costs, calc_second_order=False, seed=1))


def main(items: str, folder: str) -> None:
    indices = sobol_indices(Path(items), Path(folder))
    print(f"{'parameter':<16}{'first order':>14}{'total':>14}")
    for i, name in enumerate(RANGES):
        first, total = (f"{indices[kind][i]:.2f} ± {indices[kind + '_conf'][i]:.2f}" for kind in ("S1", "ST"))
        print(f"{name:<16}{first:>14}{total:>14}")


if __name__ == "__main__":
    main(*sys.argv[1:])
