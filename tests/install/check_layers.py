"""Check that no layer calls a function of a layer that it does not use, as it could through a public header.

    check_layers.py FOLDER

The build writes a file for each layer there: a line of the layers that it uses, and one of its object files.
"""

import subprocess
import sys
from pathlib import Path

# The program's layers use the library through its public headers, and the linker holds them to that.
LOWEST_OF_PROGRAM = "names"


def symbols(objects, kind):
    listing = subprocess.run(["nm", "--demangle", *objects], capture_output=True, text=True, check=True).stdout
    return {line[19:] for line in listing.splitlines() if line[16:19] == f" {kind} "}


def main(folder):
    uses, objects = {}, {}
    for path in Path(folder).glob("*.txt"):
        uses[path.stem], objects[path.stem] = (
            line.replace(";", "\n").splitlines() for line in path.read_text().split("\n")[:2]
        )

    def below(layer):
        return {layer}.union(*map(below, uses[layer]))

    library = {layer for layer in uses if LOWEST_OF_PROGRAM not in below(layer)}
    homes = {symbol: layer for layer in uses for symbol in symbols(objects[layer], "T")}
    calls = [(layer, homes[name], name) for layer in uses for name in symbols(objects[layer], "U") if name in homes]
    wrong = [
        f"{layer} calls {name} of {home}"
        for layer, home, name in sorted(calls)
        if home not in below(layer) and (layer in library or home not in library)
    ]
    print(*wrong, f"{len(uses)} layers, {len(calls)} calls, {len(wrong)} the wrong way", sep="\n")
    return 1 if wrong or not calls else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
