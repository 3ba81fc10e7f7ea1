"""Check that the flags, paths, links and functions that the manual names exist, and that it names every function.

Check too that some test passes each flag.

Usage: check_claims.py PROGRAM
"""

import re
import subprocess
import sys

from run_examples import PAGES, ROOT

# Of CMake, Slurm and Google Benchmark.
OTHER_FLAGS = {"--build", "--install", "--prefix", "--list-presets", "--array", "--pty", "--benchmark"}
FOLDERS = "bench|docs|examples|host|include|kernels|scripts|tests"


def flags_by_command(program):
    def help_of(*words):
        return subprocess.run([program, *words, "--help"], capture_output=True, text=True, check=True).stdout

    commands = re.findall(r"^  ([a-z][a-z-]+) ", help_of(), re.MULTILINE)
    return {command: set(re.findall(r"--[a-z][a-z0-9-]*", help_of(command))) for command in commands}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def page_faults(page, flags):
    text = page.read_text(encoding="utf-8")
    for flag in set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", text)) - OTHER_FLAGS.union(*flags.values()):
        yield f"no command has {flag}"
    for command, rest in re.findall(rf"(?:`|restock )({'|'.join(flags)}) ([^`\n|]*)", text):
        for flag in set(re.findall(r"--[a-z][a-z0-9-]*", rest)) - flags[command]:
            yield f"{command} has no {flag}"
    for path in re.findall(rf"(?<![\w/])((?:{FOLDERS})/[\w./-]*\w)", text):
        if "NAME" not in path and not (ROOT / path).exists():
            yield f"there is no {path}"
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"the link to {path}#{anchor} leads nowhere"


def reference_faults():
    headers = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "include" / "restock").glob("*.hpp"))
    exported = {
        *re.findall(r"^RESTOCK_API[^(;]*?(\w+)\(", headers, re.M),
        *re.findall(r"class RESTOCK_API (\w+)", headers),
    }
    rows = re.findall(r"^\|[^|]*\| (`[^|]*)\|", (ROOT / "docs" / "cpp.md").read_text(encoding="utf-8"), re.M)
    listed = set(re.findall(r"`(\w+)`", "".join(rows)))
    yield from (f"cpp.md: it lacks {name}" for name in exported - listed)
    yield from (f"cpp.md: there is no {name}" for name in listed - exported)


def untested_flags(flags):
    """A test passes a flag on a command line, as a study's key or as a keyword of Python."""
    paths = [path for folder in ("app", "joint", "vending") for path in (ROOT / "tests" / folder).rglob("*_test.cpp")]
    paths += [*(ROOT / "tests").glob("*/*_test.cpp"), *(ROOT / "tests" / "app" / "python").glob("test_*.py")]
    tests = "".join(path.read_text(encoding="utf-8") for path in set(paths))
    python = "".join(path.read_text(encoding="utf-8") for path in paths if path.suffix == ".py")
    for flag in sorted(set().union(*flags.values())):
        on_line = re.search(rf"{flag}(?![\w-])|(\\n|\"){flag[2:]} = ", tests)
        if not on_line and not re.search(rf"\b{flag[2:].replace('-', '_')}(=|.:)", python):
            yield f"no test passes {flag}"


def main(program):
    flags = flags_by_command(program)
    faults = [f"{page.name}: {fault}" for page in PAGES for fault in page_faults(page, flags)]
    faults += [*reference_faults(), *untested_flags(flags)]
    print(*faults, f"{len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
