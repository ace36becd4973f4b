"""clingo's incremental loop, from the source."""

import json
import sys
from pathlib import Path

from .measure import Bench, Case, row, run

HANOI = Path(__file__).resolve().parents[1] / "examples" / "hanoi.lp"

# `python -m clingo` ignores incmode. An application without a `main` of its own runs the loop.
LOOP = "import sys, clingo; clingo.clingo_main(type('Plain', (clingo.Application,), {})(), sys.argv[1:])"


def compare(bench: Bench) -> None:
    limit = bench.limit or 60
    discs = [bench.write(f"{count}.lp", f"#const discs = {count}. [override]") for count in (4, 5, 6)]
    row("seconds, best of five", "steps", "clingo", "aspkern", "ratio")
    for case in bench.cases([Case(f"hanoi, {file.stem} discs", [HANOI, file]) for file in discs]):
        flags = ["-q", "--outf=2", *case.files]
        runs = [run([sys.executable, "-c", LOOP, *flags], limit) for _ in range(5)]
        if any(result.timed_out for result in runs):
            continue
        reports = [json.loads(result.output) for result in runs]
        # By clingo's own clock, which leaves out the start of Python.
        theirs = min(report["Time"]["Total"] for report in reports)

        ours = min(
            (run([bench.binary, "solve", *flags], limit) for _ in runs), key=lambda result: result.seconds
        )
        calls = reports[0]["Calls"]
        assert ours.timed_out or json.loads(ours.output)["Calls"] == calls, (
            f"the horizons differ on {case.name}"
        )
        row(case.name, calls - 1, theirs, ours.seconds, ours.seconds / theirs)
