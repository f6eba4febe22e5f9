"""Time the jobs on the website's speed page, and write its table.

Words given as arguments select from all of the cases instead, and those are only printed.
"""

import json
import os
import resource
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from cases import BASELINE, CASES, ON_THE_PAGE

PAGE = Path(__file__).resolve().parent.parent / "nbs/reference/speed.ipynb"
HEADER = "| Job | Seconds | Baselines | Peak GiB |\n|---|--:|--:|--:|"


def run_one(name: str) -> None:
    """Print any remark of the case's own, then its time and this process's peak memory."""
    seconds = CASES[name]()
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(seconds, peak / (2**30 if sys.platform == "darwin" else 2**20))


def rows(labels: Mapping[str, str]) -> Iterator[str]:
    """Run the baseline and then these cases, each in its own process."""
    baseline, environment = 0.0, os.environ | {"TQDM_DISABLE": "1"}
    for name, label in {BASELINE: BASELINE, **labels}.items():
        command = [sys.executable, __file__, "--one", name]
        *remark, time, memory = subprocess.check_output(command, text=True, env=environment).split()
        seconds = float(time)
        baseline = baseline or seconds
        figures = f"{seconds:.3g} | {seconds / baseline:.2g} | {float(memory):.2f}"
        yield f"| {' '.join([label, *remark])} | {figures} |"


def write_page(table: str) -> None:
    """Put the table in the cell of the speed page that holds the last one."""
    page = json.loads(PAGE.read_text(encoding="utf-8"))
    (cell,) = (cell for cell in page["cells"] if "".join(cell["source"]).startswith(HEADER))
    cell["source"] = table.splitlines(keepends=True)
    PAGE.write_text(json.dumps(page, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def main(words: list[str]) -> None:
    """Print each row as it is timed."""
    chosen = {name: name for name in CASES if any(word in name for word in words)}
    table = [HEADER]
    print(HEADER)
    for row in rows(chosen if words else ON_THE_PAGE):
        print(row, flush=True)
        table.append(row)
    if not words:
        write_page("\n".join(table))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        run_one(sys.argv[2])
    else:
        main(sys.argv[1:])
