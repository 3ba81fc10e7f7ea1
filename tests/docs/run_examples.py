"""Run every `console` block of the README and the docs, and check that it prints the lines that the page shows.

Usage: run_examples.py FOLDER_OF_THE_PROGRAM. The blocks of one page share a scratch folder, in order.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def fault(command, shown, folder, path):
    run = subprocess.run(
        command, shell=True, cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, encoding="utf-8"
    )
    if run.returncode != 0:
        return f"exit {run.returncode}: {run.stderr}"
    printed = iter(run.stdout.splitlines())
    missing = [line for line in shown if line != "..." and line not in printed]
    return f"it does not print {missing[0]!r}, but:\n{run.stdout}" if missing else None


def main(program_folder):
    passed = failed = 0
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            os.symlink(ROOT / "examples", Path(folder, "examples"))
            for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
                command, *shown = example.splitlines()
                problem = fault(
                    command, shown, folder, os.path.abspath(program_folder) + os.pathsep + os.environ["PATH"]
                )
                passed, failed = passed + (problem is None), failed + (problem is not None)
                if problem:
                    print(f"{page.name}: {command}: {problem}")
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
