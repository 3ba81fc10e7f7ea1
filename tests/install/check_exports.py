"""The library exports exactly what its headers mark. Usage: check_exports.py LIBRARY"""

import re
import subprocess
import sys
from pathlib import Path

HEADERS = "".join(path.read_text() for path in (Path(__file__).parents[2] / "include" / "restock").glob("*.hpp"))


def main(library):
    functions = set(re.findall(r"^RESTOCK_API [^(;]*?(\w+)\(", HEADERS, re.MULTILINE))
    classes = set(re.findall(r"class RESTOCK_API (\w+)", HEADERS))
    listing = subprocess.run(["nm", "-DC", "--defined-only", library], capture_output=True, text=True, check=True)
    exported = set()
    for line in listing.stdout.splitlines():
        found = re.search(r"^\S+ \S (?:[a-z ]+ for )?restock::(?:text::)?(\w+)", line)
        exported.add(found[1] if found else line)
    faults = [f"exported, but not public: {name}" for name in sorted(exported - functions - classes)]
    faults += [f"public, but not exported: {name}" for name in sorted(functions - exported)]
    print(*faults, f"{len(functions)} functions, {len(faults)} faults", sep="\n")
    return 1 if faults or not functions else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
