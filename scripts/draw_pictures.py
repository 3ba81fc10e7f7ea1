"""Draw the manual's pictures anew. Build first."""

import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"


def run(command: str) -> None:
    subprocess.run([ROOT / "build" / "restock", *command.split()], cwd=ROOT, check=True, capture_output=True)


def main(scratch: Path) -> None:
    run("per --plot docs/per.svg")
    run("solve examples/paper.csv --fixed-cost 10 --lead-time 1 --plot docs/threshold.svg")
    run(f"sweep examples/studies/vans.toml --out {scratch}/vans --plot docs/vans.svg")
    run(f"sweep examples/studies/million.toml --out {scratch}/million --plot docs/million.svg")
    site = "--slots 12 --fixed-cost 40 --lead-time 1 --batch-window auto --train-until 2024-05-01"
    run(f"replay examples/synthetic-log.csv {site} --policy optimal --report {scratch}/replay.html")
    charts = re.findall(
        r"<svg xmlns.*?</g>\n</svg>\n", (scratch / "replay.html").read_text(encoding="utf-8"), re.DOTALL
    )
    (DOCS / "risk.svg").write_text(next(chart for chart in charts if "The risk under" in chart), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
