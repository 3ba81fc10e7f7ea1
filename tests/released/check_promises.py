"""Try the promise of a stable interface against each release that has a folder here.

    check_promises.py PROGRAM LIBRARY COMPILER
    check_promises.py PROGRAM --record FOLDER      when a release is made

A release's folder holds calls of the program, the flags and JSON fields that they had, and a C++ program that was
written against it. The other promise, that stored sweeps open, is tried on tests/app/sweep/format-1.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# Exact figures. Simulated ones move with the draws, and a searched plan may improve.
EXACT = re.compile(r"(solve|evaluate|heatmap|fit|decide|trial|per |plan|periodic --|game)")
FIGURES = {"cost_rate", "threshold", "per", "expected_cost", "ghat", "units", "ratio", "R", "S", "c", "s"}


def output(program, *arguments):
    return subprocess.run([program, *arguments], cwd=ROOT, capture_output=True, text=True, check=True).stdout


def fields(value, name=""):
    """Each leaf under its dotted name. A list's first element stands for all."""
    if isinstance(value, list):
        value = dict(enumerate(value[:1]))
    if not isinstance(value, dict):
        return {name: value}
    found = {}
    for key, inner in value.items():
        found.update(fields(inner, f"{name}.{key}"))
    return found


def describe(program, call):
    document = json.loads(output(program, *call.split(), "--json"))
    document["warnings"] = None
    flags = re.findall(r"^ +(--[a-z-]+)", output(program, call.split()[0], "--help"), re.MULTILINE)
    return {"flags": " ".join(flags), "fields": fields(document)}


def interface_breaks(program, release):
    for line in (release / "interface.jsonl").read_text().splitlines():
        call, old = json.loads(line)
        new = describe(program, call)
        for flag in set(old["flags"].split()) - set(new["flags"].split()):
            yield f"{call}: the flag {flag} is gone"
        for name, value in old["fields"].items():
            if name not in new["fields"]:
                yield f"{call}: the field {name} is gone"
            elif EXACT.match(call) and name.split(".")[-1] in FIGURES and value is not None:
                now = new["fields"][name]
                if now is None or not math.isclose(now, value, rel_tol=1e-4):
                    yield f"{call}: {name} was {value}, and is {now}"


def source_breaks(library, compiler, release):
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "program")
        line = [compiler, "-std=c++20", f"-I{ROOT / 'include'}", release / "program.cpp", library, "-o", built]
        if subprocess.run([*line, f"-Wl,-rpath,{Path(library).parent}"], check=False).returncode:
            yield "program.cpp does not build"
        elif subprocess.run([built], check=False).returncode:
            yield "program.cpp does not give its results"


def main(program, library, last):
    program = Path(program).resolve()
    if library == "--record":
        calls = Path(last, "calls.txt").read_text().splitlines()
        lines = [json.dumps([call, describe(program, call)]) + "\n" for call in calls]
        Path(last, "interface.jsonl").write_text("".join(lines))
        return 0
    releases = sorted(path.parent for path in HERE.glob("*/calls.txt"))
    breaks = []
    for release in releases:
        found = [*interface_breaks(program, release), *source_breaks(library, last, release)]
        breaks += [f"{release.name}: {text}" for text in found]
    print(*breaks, f"{len(releases)} releases, {len(breaks)} breaks", sep="\n")
    return 1 if breaks or not releases else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
